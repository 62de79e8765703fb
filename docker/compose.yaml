# GRIDFOLD_TOKEN=… POSTGRES_PASSWORD=… docker compose -f docker/compose.yaml up --scale worker=4

x-settings: &settings
  DATABASE_URL: postgresql://gridfold:${POSTGRES_PASSWORD:?Set it to letters and digits}@postgres/gridfold
  REDIS_URL: redis://redis:6379

x-gridfold: &gridfold
  build: { context: .., dockerfile: docker/Dockerfile }
  init: true
  restart: unless-stopped
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: gridfold
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gridfold]
      interval: 2s
      retries: 30

  redis:
    image: redis:8
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: [redis:/data]

  api:
    <<: *gridfold
    command: [api]
    ports: ["4100:4100"]
    environment:
      <<: *settings
      GRIDFOLD_HOST: 0.0.0.0
      GRIDFOLD_TOKEN: ${GRIDFOLD_TOKEN:?Set it to a secret}

  worker:
    <<: *gridfold
    command: [worker]
    environment: *settings

volumes:
  postgres:
  redis:
