# Server mode. Put POSTGRES_PASSWORD (letters and digits) and CMMS_BASE_URL in a file named .env, then:
#   docker compose up -d && docker compose exec web cmms setup-link
# For HTTPS, give CMMS_BASE_URL as https://… and add COMPOSE_PROFILES=https.
name: fanal

x-fanal: &fanal
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://fanal:${POSTGRES_PASSWORD:?set it in .env}@postgres/fanal
    REDIS_URL: redis://redis:6379/0
    CMMS_BASE_URL: ${CMMS_BASE_URL:-http://localhost:8000}
    CMMS_SECRET_KEY: ${CMMS_SECRET_KEY:-}
    CMMS_MAIL_FROM: ${CMMS_MAIL_FROM:-}
    CMMS_ALLOWED_HOSTS: ${CMMS_ALLOWED_HOSTS:-}
    CMMS_CLAIM_SECONDS: ${CMMS_CLAIM_SECONDS:-300}
    CMMS_API_CALLS_A_MINUTE: ${CMMS_API_CALLS_A_MINUTE:-1200}
    CMMS_LANG: ${CMMS_LANG:-en}
    CMMS_ACCESS_LOG: ${CMMS_ACCESS_LOG:-false}
    CMMS_DISK_WARNING_MB: ${CMMS_DISK_WARNING_MB:-1000}
    CMMS_DISK_RESERVE_MB: ${CMMS_DISK_RESERVE_MB:-100}
    CMMS_KEEP_REMOVED_DAYS: ${CMMS_KEEP_REMOVED_DAYS:-30}
    CMMS_BACKUP_DIR: /backups
    CMMS_BACKUP_HOUR: ${CMMS_BACKUP_HOUR:-2}
    CMMS_BACKUP_KEEP: ${CMMS_BACKUP_KEEP:-7}
    CMMS_CLOCK_JUMP_DAYS: ${CMMS_CLOCK_JUMP_DAYS:-28}
    EMAIL_URL: ${EMAIL_URL:-}
  volumes:
    - data:/data
    # Better, a folder on another disk that user 10001 can write to.
    - ${CMMS_BACKUP_VOLUME:-backups}:/backups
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
    # This class of worker receives a request whole before it gives it a thread, so slow links hold up nobody.
    command: gunicorn cmms.wsgi --bind 0.0.0.0:8000 --worker-class cmms.web_worker.Worker --workers 2 --threads 4 --timeout 120 --preload
    stop_grace_period: 35s
    ports:
      - "${CMMS_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s

  worker:
    <<: *fanal
    command: celery -A cmms.celery worker --concurrency 2 --queues celery,studies --without-mingle --without-gossip
    healthcheck: &worker-health
      test: ["CMD-SHELL", "celery -A cmms.celery inspect ping --timeout 10 --destination celery@$$HOSTNAME"]
      interval: 60s
      timeout: 30s

  long-worker:
    <<: *fanal
    command: celery -A cmms.celery worker --concurrency 1 --queues long --max-memory-per-child 500000 --without-mingle --without-gossip
    healthcheck: *worker-health

  beat:
    <<: *fanal
    command: celery -A cmms.celery beat --schedule /tmp/beat
    healthcheck:
      # It writes its schedule out every three minutes.
      test: ["CMD-SHELL", "find /tmp -maxdepth 1 -name 'beat*' -mmin -10 | grep -q ."]
      interval: 60s

  https:
    image: caddy:2
    profiles: [https]
    restart: unless-stopped
    command: caddy reverse-proxy --from ${CMMS_BASE_URL:-https://localhost} --to web:8000
    ports: ["80:80", "443:443"]
    volumes:
      - certificates:/data
    depends_on:
      web: { condition: service_healthy }

volumes:
  backups:
  certificates:
  data:
  database:
