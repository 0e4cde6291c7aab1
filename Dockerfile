FROM python:3.12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++
COPY . /source
RUN python -m venv /opt/emuplan && /opt/emuplan/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.12-slim
COPY --from=build /opt/emuplan /opt/emuplan
RUN useradd --uid 10001 --create-home emuplan && install -d -o emuplan -m 700 /data
ENV PATH=/opt/emuplan/bin:$PATH EMUPLAN_DATA=/data
USER emuplan
WORKDIR /data
EXPOSE 8000
CMD ["emuplan", "serve", "--host", "0.0.0.0"]
