# The part of Patroni's configuration that the journal depends on. Use three database servers, so
# that commits go on with one of them down. On a running cluster, set these with
# `patronictl edit-config`.
bootstrap:
  dcs:
    # Losing the primary's machine stops commits for up to ttl + loop_wait seconds, and a few more
    # for the promotion. That must stay below the clients' patience, by default 45 seconds. Patroni
    # needs loop_wait + 2 * retry_timeout <= ttl.
    ttl: 20
    loop_wait: 2
    retry_timeout: 5
    # When PostgreSQL crashes, fail over rather than wait up to five minutes for its recovery.
    primary_start_timeout: 0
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
