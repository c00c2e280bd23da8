# docs/deployment.md says how to use this. Passwords come from .env, and further settings from
# fourfoot.env.
name: fourfoot

x-settings: &settings
  DATABASE_URL: postgresql://runner:${RUNNER_PASSWORD:?Set it in .env}@postgres:5432/rail
  FOURFOOT_BROKER_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0
  FOURFOOT_URL: https://${SITE:?Set it in .env}
  # No web service publishes a port, so only this project's own containers can reach one.
  FOURFOOT_PROXIES: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16
  FOURFOOT_LOG: info

x-fourfoot: &fourfoot
  build: .
  init: true
  restart: unless-stopped
  environment: *settings
  env_file:
    - path: fourfoot.env
      required: false
  volumes:
    - data:/data
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-web: &web
  <<: *fourfoot
  command: [fourfoot, run, web, --host, 0.0.0.0, --port, "8000"]
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=4)"]
    interval: 10s
    timeout: 5s
    start_period: 30s

# A sweep needs the scheduler, the broker and the worker, so one check serves both.
x-sweeping: &sweeping
  test: [CMD, fourfoot, doctor, --alarms]
  interval: 60s
  timeout: 20s
  start_period: 60s

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      KEEPER_PASSWORD: ${KEEPER_PASSWORD:?Set it in .env}
      RUNNER_PASSWORD: ${RUNNER_PASSWORD:?Set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
      - ./deploy/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
    healthcheck:
      # By TCP, on which it does not listen until the roles are made.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432"]
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing is saved: whatever matters is in PostgreSQL, and is swept from there.
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    healthcheck:
      test: [CMD, redis-cli, -e, -p, "6379", ping]
      interval: 5s

  # The only service that has the owner's password. Commands run here too.
  migrate:
    <<: *fourfoot
    command: [fourfoot, migrate]
    restart: "no"
    environment:
      <<: *settings
      DATABASE_URL: postgresql://keeper:${KEEPER_PASSWORD:?Set it in .env}@postgres:5432/rail
      FOURFOOT_APP_DATABASE_URL: postgresql://runner:${RUNNER_PASSWORD:?Set it in .env}@postgres:5432/rail
    depends_on:
      postgres: {condition: service_healthy}

  web-1: *web
  web-2: *web

  worker:
    <<: *fourfoot
    command: [fourfoot, run, worker]
    healthcheck: *sweeping

  scheduler:
    <<: *fourfoot
    command: [fourfoot, run, scheduler]
    healthcheck: *sweeping

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      SITE: ${SITE:?Set it in .env}
      TLS: ${TLS:-internal}
    ports: ["80:80", "443:443"]
    volumes:
      - ./deploy:/etc/caddy:ro
      - certificates:/data
    depends_on:
      web-1: {condition: service_healthy}
      web-2: {condition: service_healthy}
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "443"]
      interval: 10s

volumes:
  certificates:
  data:
  postgres:
