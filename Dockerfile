FROM python:3.12-slim AS build
WORKDIR /src
COPY pyproject.toml README.md NOTICE.md ./
COPY geodata geodata
COPY pipelines pipelines
COPY service service
COPY windcodes windcodes
COPY windsite windsite
RUN python -m venv /opt/windsite
RUN /opt/windsite/bin/pip install --no-cache-dir .
# What windsite never loads: the libraries' own tests (but NumPy imports some of its), Arrow's headers and clients, a second font, and pip.
RUN cd /opt/windsite/lib/python3*/site-packages && find . -path ./numpy -prune -o -type d -name tests -prune -exec rm -r {} + && rm -rf pyarrow/include pyarrow/*flight* pyarrow/libarrow_s3* pyarrow/_s3fs* pylopdf_fonts_zh_cn/*Serif* pip pip-* /opt/windsite/bin/pip*
# For any processor of this architecture, since the image may run on another than it is built on.
RUN WINDSITE_CACHE=/opt/windsite/kernels NUMBA_CPU_NAME=generic /opt/windsite/bin/python -I -c "import windsite, geodata.kernels; geodata.kernels.load_kernels()"

FROM python:3.12-slim
# The GDAL in rasterio's wheel needs the system's expat.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home windsite && install -d -o windsite /data
COPY --from=build /opt/windsite /opt/windsite
ENV PATH=/opt/windsite/bin:$PATH WINDSITE_DATA=/data WINDSITE_HOST=0.0.0.0 WINDSITE_PORT=8000 WINDSITE_CACHE=/opt/windsite/kernels NUMBA_CPU_NAME=generic
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s CMD ["python", "-I", "-c", "import http.client, os; server = http.client.HTTPConnection('127.0.0.1', int(os.environ['WINDSITE_PORT']), 4); server.request('GET', '/healthz'); raise SystemExit(server.getresponse().status != 200)"]
ENTRYPOINT ["windsite"]
CMD ["serve"]
