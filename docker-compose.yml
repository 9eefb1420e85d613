# docs/operating.md says how to start it and make the first key.
name: cardumen

x-cardumen: &cardumen
  build: .
  init: true
  environment:
    CARDUMEN_DATABASE_URL: postgresql://cardumen:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/cardumen
    CARDUMEN_BROKER_URL: redis://redis:6379/0

x-after-migration: &after-migration
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: cardumen
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, cardumen]
      interval: 5s
      retries: 12

  # It holds only wake-up calls, so it needs neither a volume nor a backup.
  redis:
    image: valkey/valkey:9
    restart: unless-stopped
    command: [valkey-server, --save, ""]
    healthcheck:
      test: [CMD, valkey-cli, ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *cardumen
    command: [migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: [*cardumen, *after-migration]
    command: [api]
    # Keys travel in clear over HTTP: publish it through a proxy that has TLS.
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: [*cardumen, *after-migration]
    command: [worker]
    healthcheck:
      test: [CMD, cardumen, health]
      interval: 60s
      timeout: 20s
      start_period: 30s

volumes:
  database:
