# `make cluster` writes the two secrets to .env and starts this. Without them nothing starts.
x-eegsweep: &eegsweep
  build: .
  image: eegsweep:0.1.0
  user: eegsweep
  init: true
  restart: unless-stopped

x-ray-environment: &ray-environment
  RAY_AUTH_MODE: token
  RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:-}
  EEGSWEEP_NODE_HOME: /srv/node

x-worker: &worker
  <<: *eegsweep
  command: [eegsweep, node, --address, "head:6379"]
  environment: *ray-environment
  shm_size: 2gb  # `eegsweep node` fits Ray's object store into it
  healthcheck:
    test: [CMD-SHELL, "grep -qsx raylet /proc/[0-9]*/comm"]
    interval: 10s
    start_period: 60s
  depends_on:
    head: {condition: service_healthy}

services:
  postgres:
    image: postgres:15.14-bookworm
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: mlflow
      POSTGRES_DB: mlflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, mlflow]
      interval: 5s
      start_period: 30s

  mlflow:
    <<: *eegsweep
    command:
      - mlflow
      - server
      - --host=0.0.0.0
      - --port=5000
      - --workers=1
      - --backend-store-uri=postgresql+psycopg2://mlflow@postgres/mlflow
      - --artifacts-destination=/srv/artifacts
      - --allowed-hosts=mlflow:5000,localhost:5000,127.0.0.1:5000
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:-}
      MLFLOW_DISABLE_TELEMETRY: "true"
      MLFLOW_MODEL_CATALOG_URI: ""
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false"
    ports: ["127.0.0.1:5000:5000"]
    volumes: ["artifacts:/srv/artifacts"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:5000/health')"]
      interval: 5s
      start_period: 90s
    depends_on:
      postgres: {condition: service_healthy}

  # Sweeps are driven from here, so it alone has the data and the home.
  head:
    <<: *eegsweep
    command: [eegsweep, node, --cpus, "0", --gpus, "0"]
    environment:
      <<: *ray-environment
      EEGSWEEP_HOME: /srv/home
      MLFLOW_TRACKING_URI: http://mlflow:5000
    shm_size: 2gb
    volumes:
      - home:/srv/home
      - ${EEGSWEEP_DATA:-./examples}:/srv/data:ro
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('head', 6379), 3)"]
      interval: 5s
      start_period: 60s
    depends_on:
      mlflow: {condition: service_healthy}

  worker: *worker

  gpu-worker:
    <<: *worker
    profiles: [gpu]
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, count: all, capabilities: [gpu]}]

volumes:
  database:
  artifacts:
  home:
