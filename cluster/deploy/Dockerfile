# From the root of ghhc's source:  docker build -f PATH/TO/Dockerfile -t ghhc .
FROM python:3.12-slim

# KubeRay's health probes call wget.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

# rayjob.yaml must name the same version.
ARG RAY_VERSION=2.61.0
COPY . /src
# KubeRay submits jobs through Ray's dashboard, which is in that extra.
RUN pip install --no-cache-dir /src "ray[default]==$RAY_VERSION" \
    && useradd --create-home --uid 1000 ghhc

USER 1000
WORKDIR /home/ghhc
ENV HOME=/home/ghhc RAY_USAGE_STATS_ENABLED=0 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
CMD ["ghhc", "--help"]
