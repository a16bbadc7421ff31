# Stockade on one machine. Run ./make-secrets.sh once, then: docker compose up --build --detach
# The page is then at http://127.0.0.1:8080/ and asks for a token of secrets/callers/tokens.
# More workers: docker compose up --detach --scale worker=8
name: stockade

x-environment: &environment
  STOCKADE_BROKER: amqp://stockade:${RABBITMQ_PASSWORD:?run make-secrets.sh}@rabbitmq:5672
  STOCKADE_WORKER_TOKEN_FILE: /secrets/worker/worker-token
  STOCKADE_METRICS: 0.0.0.0:9464
  STOCKADE_ALLOW_OPEN_METRICS: "true"

x-stockade: &stockade
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  stop_grace_period: 20s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import urllib.request; urllib.request.urlopen("http://127.0.0.1:9464/readyz")
    interval: 10s
    start_period: 30s

services:
  coordinator:
    <<: *stockade
    command: [coordinator]
    environment:
      <<: *environment
      STOCKADE_LISTEN: 0.0.0.0:50051
      STOCKADE_HTTP: 0.0.0.0:8080
      STOCKADE_STORE: postgresql://stockade:${POSTGRES_PASSWORD:?run make-secrets.sh}@postgres/stockade
      STOCKADE_TOKENS_FILE: /secrets/callers/tokens
      STOCKADE_OPERATORS: me
    # Folders, because a mounted file stays the old one when an editor replaces it.
    volumes: ["./secrets/callers:/secrets/callers:ro", "./secrets/worker:/secrets/worker:ro"]
    # Set STOCKADE_TLS_CERT and STOCKADE_TLS_KEY before publishing these beyond loopback.
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    # Writing a workbook needs a temporary folder.
    tmpfs: ["/tmp:size=1g,mode=1777"]
    depends_on: [rabbitmq, postgres]

  worker:
    <<: *stockade
    command: [worker]
    environment:
      <<: *environment
      STOCKADE_COORDINATOR: coordinator:50051
    volumes: ["./secrets/worker:/secrets/worker:ro"]
    deploy:
      replicas: 2
    depends_on: [rabbitmq]

  rabbitmq:
    image: rabbitmq:4.1
    # RabbitMQ files its data under the host's name.
    hostname: rabbitmq
    restart: unless-stopped
    environment:
      RABBITMQ_DEFAULT_USER: stockade
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?run make-secrets.sh}
    volumes: ["rabbitmq:/var/lib/rabbitmq"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: stockade
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make-secrets.sh}
    volumes: ["postgres:/var/lib/postgresql/data"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run make-secrets.sh}
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]

volumes:
  rabbitmq:
  postgres:
  prometheus:
  grafana:
