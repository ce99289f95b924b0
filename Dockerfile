FROM python:3.11.7-slim-bookworm

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PORT=8050 XDG_DATA_HOME=/data
WORKDIR /app

COPY requirements.txt requirements-redis.txt ./
RUN python -m venv venv && venv/bin/pip install -q -r requirements-redis.txt

COPY pyproject.toml README.md LICENSE app.py ./
COPY assets assets
COPY components components
COPY copulascope copulascope
COPY docs docs
COPY engine engine
COPY pages pages
COPY serving serving
RUN venv/bin/pip install -q --no-deps .

RUN useradd --create-home --uid 10001 copulascope && install -d -m 700 -o 10001 /data
VOLUME /data
USER 10001

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
  CMD ["venv/bin/python", "-c", "import os, urllib.request as r; r.build_opener(r.ProxyHandler({})).open(f'http://127.0.0.1:{os.environ[\"PORT\"]}/healthz')"]
CMD ["venv/bin/copulascope", "--host", "0.0.0.0"]
