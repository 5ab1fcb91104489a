# The part of Patroni's configuration that the journal depends on. Use three database servers, so
# that commits go on with one of them down.
bootstrap:
  dcs:
    # Only a replica that has every commit is promoted, and with none left, commits stop.
    synchronous_mode: true
    synchronous_mode_strict: true
    postgresql:
      use_pg_rewind: true
      parameters:
        fsync: "on"
        full_page_writes: "on"
        synchronous_commit: "on"
        max_wal_size: 8GB
  initdb:
    - data-checksums
