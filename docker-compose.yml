# docs/administrator/operations.md says how to write the .env file that this needs.
x-emuplan: &emuplan
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://emuplan@postgres:5432/emuplan
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    EMUPLAN_SECRET_KEY: ${EMUPLAN_SECRET_KEY:?Set EMUPLAN_SECRET_KEY in .env}
    EMUPLAN_URL: ${EMUPLAN_URL:-}
    EMUPLAN_HOSTS: ${EMUPLAN_HOSTS:-}
    EMUPLAN_HTTPS: ${EMUPLAN_HTTPS:-1}
    EMUPLAN_TIME_ZONE: ${EMUPLAN_TIME_ZONE:-Asia/Shanghai}

services:
  web:
    <<: *emuplan
    command: [emuplan, serve, --no-workers, --host, 0.0.0.0, --port, "8000"]
    ports: ["${EMUPLAN_PUBLISH:-127.0.0.1:8000}:8000"]
    volumes: ["data:/data"]
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/readyz'); exit(c.getresponse().status != 200)"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  # Each has one process for re-plans and one for other runs. More: docker compose up -d --scale worker=3
  worker:
    <<: *emuplan
    command: [emuplan, worker]
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      test: [CMD, emuplan, worker, --check]
      interval: 30s
      timeout: 20s
      start_period: 30s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: emuplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, emuplan]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes"]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
      retries: 12

volumes:
  data:
  postgres:
  redis:
