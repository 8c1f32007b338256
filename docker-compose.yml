# See docs/operating.md.
x-depotcast: &depotcast
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://depotcast@postgres/depotcast
    # Apart from the URL, so that it may hold any character.
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?Choose a POSTGRES_PASSWORD and put it in .env}
    REDIS_URL: redis://redis:6379/0
    DEPOTCAST_HOSTS: ${DEPOTCAST_HOSTS:-}
    DEPOTCAST_HTTPS: ${DEPOTCAST_HTTPS:-}
    DEPOTCAST_SSO_ISSUER: ${DEPOTCAST_SSO_ISSUER:-}
    DEPOTCAST_SSO_CLIENT_ID: ${DEPOTCAST_SSO_CLIENT_ID:-}
    DEPOTCAST_SSO_CLIENT_SECRET: ${DEPOTCAST_SSO_CLIENT_SECRET:-}
    DEPOTCAST_SSO_GROUPS: ${DEPOTCAST_SSO_GROUPS:-}
    DEPOTCAST_SSO_GROUPS_CLAIM: ${DEPOTCAST_SSO_GROUPS_CLAIM:-}
    DEPOTCAST_URL: ${DEPOTCAST_URL:-}
    DEPOTCAST_EMAIL_HOST: ${DEPOTCAST_EMAIL_HOST:-}
    DEPOTCAST_EMAIL_PORT: ${DEPOTCAST_EMAIL_PORT:-}
    DEPOTCAST_EMAIL_SECURITY: ${DEPOTCAST_EMAIL_SECURITY:-}
    DEPOTCAST_EMAIL_USER: ${DEPOTCAST_EMAIL_USER:-}
    DEPOTCAST_EMAIL_PASSWORD: ${DEPOTCAST_EMAIL_PASSWORD:-}
    DEPOTCAST_EMAIL_FROM: ${DEPOTCAST_EMAIL_FROM:-}
    DEPOTCAST_TIME_ZONE: ${DEPOTCAST_TIME_ZONE:-UTC}
    DEPOTCAST_CLAIM_SECONDS: ${DEPOTCAST_CLAIM_SECONDS:-}
    DEPOTCAST_SILENCE_SECONDS: ${DEPOTCAST_SILENCE_SECONDS:-}
    DEPOTCAST_INBOX: ${DEPOTCAST_INBOX:+/inbox}
    DEPOTCAST_INBOX_SECONDS: ${DEPOTCAST_INBOX_SECONDS:-}
  volumes:
    # The host's folder, or an empty volume if there is none.
    - ${DEPOTCAST_INBOX:-inbox}:/inbox:ro
    # Holds the secret key, which is generated at the first start.
    - data:/data
  depends_on:
    prepare:
      condition: service_completed_successfully
    redis:
      condition: service_started

x-caddy: &caddy
  image: caddy:2
  restart: unless-stopped
  ports: ["80:80", "443:443"]
  environment:
    DEPOTCAST_HOSTS: ${DEPOTCAST_HOSTS:-}
    CADDY_UPSTREAM: web:8000
    CADDY_DATA: /data/caddy
  volumes:
    - ./Caddyfile:/etc/caddy/Caddyfile:ro
    - caddy:/data
  depends_on: [web]
  healthcheck:
    test: ["CMD", "nc", "-z", "127.0.0.1", "443"]
    interval: 15s

services:
  prepare:
    <<: *depotcast
    command: ["depotcast", "prepare"]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *depotcast
    command:
      - gunicorn
      - depotcast.wsgi
      - --bind=0.0.0.0:8000
      - --workers=2
      - --threads=8
      - --no-control-socket
    ports:
      - "${DEPOTCAST_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen('http://127.0.0.1:8000/ready/')
      interval: 15s
      timeout: 15s
      start_period: 60s

  worker:
    <<: *depotcast
    command: ["depotcast", "worker", "--alive-file=/tmp/worker-alive"]
    deploy:
      replicas: ${DEPOTCAST_WORKERS:-2}
    stop_grace_period: 1m
    healthcheck:
      test: ["CMD-SHELL", "find /tmp/worker-alive -mmin -2 | grep -q ."]
      interval: 15s
      start_period: 60s

  beat:
    <<: *depotcast
    command: ["depotcast", "beat", "--alive-file=/tmp/beat-alive"]
    healthcheck:
      test: ["CMD-SHELL", "find /tmp/beat-alive -mmin -1 | grep -q ."]
      interval: 15s
      start_period: 60s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: depotcast
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first sets up the database answers on the socket only.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "depotcast"]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # Waiting work is in the database, so Redis keeps nothing on disk, and may drop a full queue.
    command: ["redis-server", "--save", "", "--maxmemory", "256mb", "--maxmemory-policy", "allkeys-lru"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 12

  # HTTPS with the depot's own certificate, or with a public one. COMPOSE_PROFILES chooses.
  https-local:
    <<: *caddy
    profiles: [https-local]

  https-public:
    <<: *caddy
    profiles: [https-public]
    command: ["caddy", "reverse-proxy", "--from", "${DEPOTCAST_HOSTS:-}", "--to", "web:8000"]

volumes:
  caddy:
  data:
  inbox:
  postgres:
