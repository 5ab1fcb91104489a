# From the project's root: docker build -f deploy/container/Dockerfile -t tapledger .
FROM debian:12-slim AS build
COPY . /src
RUN /src/dev package

FROM debian:12-slim
RUN --mount=from=build,source=/src/build,target=/build \
    apt-get update \
    && apt-get install -y --no-install-recommends /build/tapledger_*.deb \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o 10001 -g 10001 /data
USER 10001:10001
ENV TAPLEDGER_DATA=/data/store TAPLEDGER_LOG_FORMAT=json
VOLUME /data
EXPOSE 7464 7465 7466
ENTRYPOINT ["tapledger"]
CMD ["serve"]
