# One image for both services. From the repository's root:
#     docker build --file deploy/Dockerfile --tag stockade:0.2.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml requirements-dev.lock README.md ./
COPY services services
# The lock pins every version; as a constraint it installs no development tool.
RUN python -m venv /opt/stockade \
    && /opt/stockade/bin/pip install --no-cache-dir --constraint requirements-dev.lock \
        ".[postgres,otel]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home --no-log-init --shell /usr/sbin/nologin stockade
COPY --from=build /opt/stockade /opt/stockade
# The home folder is read-only in a deployment, and reports need a font cache.
ENV PATH=/opt/stockade/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
WORKDIR /home/stockade
EXPOSE 50051 8080 9464
ENTRYPOINT ["stockade"]
CMD ["--help"]
