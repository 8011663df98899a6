# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/*

# Set this to PyTorch's CPU index for an image several gigabytes smaller.
ARG PIP_EXTRA_INDEX_URL
WORKDIR /opt/packtherm
COPY requirements.lock .
RUN pip install --no-cache-dir "$(grep '^torch==' requirements.lock)" --constraint requirements.lock \
    && pip install --no-cache-dir --no-deps --requirement requirements.lock
COPY pyproject.toml README.md ./
COPY packtherm packtherm
COPY flows flows
COPY tasks tasks
COPY models models
RUN pip install --no-cache-dir --no-deps .

# The user that owns the mounted workspace.
ARG UID=1000
RUN useradd --create-home --uid "$UID" packtherm \
    && install -d -o packtherm /workspace /artifacts
USER packtherm
WORKDIR /workspace

ENV DO_NOT_TRACK=1 \
    MLFLOW_DISABLE_TELEMETRY=true \
    MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_UI_STATIC_DIRECTORY=/home/packtherm/prefect-ui
CMD ["packtherm", "--help"]
