FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/fourfoot \
    && /opt/fourfoot/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
# Forms print a name in a script that the bundled fonts lack from these.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 --create-home fourfoot \
    && install --directory --owner fourfoot --mode 0700 /data
COPY --from=build /opt/fourfoot /opt/fourfoot
ENV PATH=/opt/fourfoot/bin:$PATH FOURFOOT_DATA=/data PYTHONUNBUFFERED=1
USER fourfoot
VOLUME /data
EXPOSE 8000
CMD ["fourfoot", "run", "web", "--host", "0.0.0.0"]
