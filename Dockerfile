FROM python:3.11-slim-bookworm AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY . .
RUN UV_PROJECT_ENVIRONMENT=/opt/fanal uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
        fonts-dejavu-core fonts-noto-core \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 fanal \
    && install -d -o fanal /data /backups
COPY --from=build /opt/fanal /opt/fanal
ENV PATH=/opt/fanal/bin:$PATH CMMS_DATA_DIR=/data
USER fanal
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["cmms", "serve", "--host", "0.0.0.0"]
