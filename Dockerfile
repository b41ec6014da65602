FROM python:3.12-slim AS build
RUN python -m venv /opt/worksignal
WORKDIR /source
COPY pyproject.toml requirements.lock README.md ./
COPY schemas schemas
COPY service service
COPY solvers solvers
RUN /opt/worksignal/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.12-slim
RUN useradd --uid 10001 --no-create-home worksignal && install -d -o worksignal /data
COPY --from=build /opt/worksignal /opt/worksignal
# Beyond loopback, the server refuses to start until WORKSIGNAL_API_KEYS is set.
ENV PATH=/opt/worksignal/bin:$PATH WORKSIGNAL_HOST=0.0.0.0
USER 10001
# Without WORKSIGNAL_DATABASE, the SQLite file is made here.
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["worksignal"]
CMD ["serve"]
