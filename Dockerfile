FROM python:3.11-slim-bookworm AS build
ENV ORT_DISABLE_TELEMETRY=1
RUN python -m venv /opt/inkmesh
COPY . /src
RUN /opt/inkmesh/bin/pip install --no-cache-dir "/src[postgres]"
# Compiled for the building machine's processor. On another kind, each start compiles again.
RUN NUMBA_CACHE_DIR=/opt/inkmesh/compiled /opt/inkmesh/bin/python -c \
    "from inkmesh import Recognizer; Recognizer().warm_up()"
COPY deploy/entrypoint.sh deploy/healthcheck.py /opt/inkmesh/bin/
RUN chmod -R a+rX /opt/inkmesh

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-create-home inkmesh \
    && install -d -o inkmesh -g inkmesh /data
COPY --from=build /opt/inkmesh /opt/inkmesh
ENV PATH=/opt/inkmesh/bin:$PATH \
    ORT_DISABLE_TELEMETRY=1 \
    XDG_DATA_HOME=/data \
    INKMESH_HOST=0.0.0.0 \
    INKMESH_DATABASE=sqlite:////data/writers.db
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s CMD ["python", "/opt/inkmesh/bin/healthcheck.py"]
ENTRYPOINT ["sh", "/opt/inkmesh/bin/entrypoint.sh"]
CMD ["serve"]
