# Web servers and job workers that share one Redis: docker compose up --build
x-copulascope: &copulascope
  build: .
  environment:
    COPULASCOPE_REDIS_URL: redis://redis:6379/0
  depends_on:
    redis:
      condition: service_healthy
  restart: unless-stopped

services:
  web:
    <<: *copulascope
    ports:
      - "127.0.0.1:8050:8050"

  worker:
    <<: *copulascope
    command: [venv/bin/celery, -A, serving.worker, worker, --concurrency, "2"]
    healthcheck:
      disable: true

  redis:
    image: redis:7.2.4-alpine
    # When memory is full, results go. Uploads and the job queue have no expiry, and stay.
    # Changes reach the volume within a minute, and at shutdown.
    command: [redis-server, --maxmemory, 2gb, --maxmemory-policy, volatile-lru, --save, "60", "1"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
    volumes:
      - redis:/data
    restart: unless-stopped

volumes:
  redis:
