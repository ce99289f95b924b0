# The project's own pinned tools, which `make lint` installs, so that CI agrees with them.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        types: [python]
        pass_filenames: false
      - id: javascript
        name: ESLint and tsc
        entry: npm run --silent lint
        language: system
        files: ^assets/.*\.(js|ts)$
        pass_filenames: false
