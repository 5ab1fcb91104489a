# One server under mutual TLS, and Prometheus. First, in this folder:
#   tapledger certs --dir certs admin/ops && sudo chown 10001 certs/server.key && touch certs/revoked
#   tapledger tariff example tariff, and put your own prices in it
services:
  tapledger:
    build:
      context: ../..
      dockerfile: deploy/container/Dockerfile
    environment:
      TAPLEDGER_LISTEN: 0.0.0.0:7464
      TAPLEDGER_MONITOR: 0.0.0.0:7465
      TAPLEDGER_TARIFF: /tariff
      TAPLEDGER_BACKUPS: /data/backups
      TAPLEDGER_TLS_CERT: /certs/server.pem
      TAPLEDGER_TLS_KEY: /certs/server.key
      TAPLEDGER_TLS_CLIENT_CA: /certs/ca.pem
      TAPLEDGER_TLS_REVOKED: /certs/revoked
    ports: ["7464:7464"]
    volumes: ["data:/data", "./certs:/certs:ro", "./tariff:/tariff:ro"]
    read_only: true
    cap_drop: [ALL]
    restart: on-failure
    stop_grace_period: 2m
  prometheus:
    image: prom/prometheus:v2.42.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["../monitoring:/etc/prometheus:ro"]
volumes:
  data:
