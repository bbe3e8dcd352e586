# One image for MLflow, the head and the workers. Its torch runs on CPUs and on NVIDIA GPUs.
FROM python:3.11.13-slim-bookworm

WORKDIR /opt/eegsweep
COPY constraints.txt .
RUN pip install --no-cache-dir "$(grep '^torch==' constraints.txt)"
COPY pyproject.toml README.md LICENSE ./
COPY eegsweep eegsweep
RUN pip install --no-cache-dir --constraint constraints.txt '.[server]'

# A new named volume takes its owner from the folder that it is mounted on.
RUN useradd --create-home --uid 1000 eegsweep \
    && install -d -o eegsweep -g eegsweep /srv/home /srv/node /srv/artifacts
USER eegsweep
WORKDIR /srv/home
# GKE mounts the NVIDIA driver there, and tells no program of it.
ENV LD_LIBRARY_PATH=/usr/local/nvidia/lib64 PATH=$PATH:/usr/local/nvidia/bin
ENV MLFLOW_DISABLE_TELEMETRY=true RAY_USAGE_STATS_ENABLED=0
