# Server mode. Put POSTGRES_PASSWORD (letters and digits) and CMMS_BASE_URL in a file named .env, then:
#   docker compose up -d && docker compose exec web cmms setup-link
name: fanal

x-fanal: &fanal
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://fanal:${POSTGRES_PASSWORD:?set it in .env}@postgres/fanal
    REDIS_URL: redis://redis:6379/0
    CMMS_BASE_URL: ${CMMS_BASE_URL:-http://localhost:8000}
  volumes:
    - data:/data
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: fanal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "fanal"]
      interval: 5s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

  migrate:
    <<: *fanal
    restart: "no"
    command: cmms migrate
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *fanal
    command: gunicorn cmms.wsgi --bind 0.0.0.0:8000 --workers 2 --threads 4 --timeout 120
    ports:
      - "${CMMS_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s

  worker:
    <<: *fanal
    command: celery -A cmms.celery worker --concurrency 2

  beat:
    <<: *fanal
    command: celery -A cmms.celery beat

volumes:
  data:
  database:
