# echo "GRIDFOLD_TOKEN=$(openssl rand -hex 24)" > .env
# docker compose up --scale worker=4
#
# The token is also the password of Postgres, which only these containers can reach.
# docs/operations.md says how to change it.

x-settings: &settings
  DATABASE_URL: postgresql://gridfold@postgres:5432/gridfold
  PGPASSWORD: ${GRIDFOLD_TOKEN:?Set it to a long random secret}
  REDIS_URL: redis://redis:6379
  GRIDFOLD_LOG_LEVEL: ${GRIDFOLD_LOG_LEVEL:-}
  GRIDFOLD_CACHE_MB: ${GRIDFOLD_CACHE_MB:-}

x-service: &service
  restart: unless-stopped
  stop_grace_period: 30s
  networks: [inside]
  logging:
    driver: json-file
    options: { max-size: 20m, max-file: "5" }

x-gridfold: &gridfold
  <<: *service
  build: { context: ., dockerfile: docker/Dockerfile, target: gridfold }
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Each container gets a volume of its own, for uploads in progress and cached datasets.
  volumes: [/data]
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  postgres:
    <<: *service
    image: postgres:18
    # A worker keeps up to 10 connections.
    command: [postgres, -c, max_connections=300]
    shm_size: 256mb
    environment:
      POSTGRES_USER: gridfold
      POSTGRES_PASSWORD: ${GRIDFOLD_TOKEN:?Set it to a long random secret}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gridfold]
      interval: 2s
      retries: 60

  redis:
    <<: *service
    image: redis:8
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: [redis:/data]
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 2s
      retries: 60

  api:
    <<: *gridfold
    command: [api]
    networks: [inside, outside]
    ports: ["${GRIDFOLD_PORT:-4100}:4100"]
    environment:
      <<: *settings
      GRIDFOLD_HOST: 0.0.0.0
      GRIDFOLD_TOKEN: ${GRIDFOLD_TOKEN:?Set it to a long random secret}
    healthcheck:
      test:
        [
          CMD,
          node,
          -e,
          "fetch('http://127.0.0.1:4100/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))",
        ]
      interval: 10s
      start_period: 30s

  worker: &worker
    <<: *gridfold
    # Workers on one host share its cores and memory, so each takes a part.
    command: [worker, --concurrency, "${GRIDFOLD_CONCURRENCY:-2}"]
    environment: &worker-settings
      <<: *settings
      GRIDFOLD_EXECUTOR: ${GRIDFOLD_EXECUTOR:-}
      GRIDFOLD_MEMORY_MB: ${GRIDFOLD_MEMORY_MB:-}
    healthcheck:
      test: [CMD-SHELL, "find /data/worker-healthy -mmin -1 | grep -q ."]
      interval: 10s
      start_period: 30s

  # docker compose --profile python up
  # GRIDFOLD_TRAINERS_DIR is a folder below this one, with a trainers.yaml and a requirements.txt.
  python-worker:
    <<: *worker
    profiles: [python]
    build:
      context: .
      dockerfile: docker/Dockerfile
      target: python-worker
      args:
        REQUIREMENTS: ${GRIDFOLD_TRAINERS_DIR:-examples/python}/requirements.txt
    environment:
      <<: *worker-settings
      GRIDFOLD_TRAINERS: /app/trainers/trainers.yaml
    volumes:
      - /data
      - ./${GRIDFOLD_TRAINERS_DIR:-examples/python}:/app/trainers:ro

networks:
  inside: { internal: true }
  outside: {}

volumes:
  postgres: {}
  redis: {}
