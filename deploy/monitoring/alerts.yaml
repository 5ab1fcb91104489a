groups:
  - name: tapledger
    rules:
      - alert: TapledgerDown
        expr: up{job="tapledger"} == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: A server does not answer.
      - alert: TapledgerNoLeader
        expr: max by (job) (tapledger_leader) == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: No server takes taps. Its log says why.
      - alert: TapledgerNotReady
        expr: tapledger_ready == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: A server cannot write its store or reach its journal.
      - alert: TapledgerDamagedData
        expr: increase(tapledger_calls_total{code="data_loss"}[10m]) > 0
        for: 0m
        labels: {severity: page}
        annotations:
          summary: A read met a damaged file. Restore this server.
      - alert: TapledgerClockJumped
        expr: tapledger_clock_jumped == 1
        for: 1m
        labels: {severity: page}
        annotations:
          summary: The wall clock has jumped, and is not followed.
      - alert: TapledgerSlowSync
        expr: histogram_quantile(0.99, rate(tapledger_sync_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: Syncing the journal is slow, and gates wait for it.
      - alert: TapledgerQueueFull
        expr: tapledger_queued_taps > 150000
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: More comes in than the server decides.
      - alert: TapledgerStandbyLags
        expr: scalar(max(tapledger_position)) - tapledger_position > 10000
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: A standby is far behind, and would be slow to take over.
      - alert: TapledgerJournalAtRisk
        expr: tapledger_journal_risks > 0 and tapledger_leader == 1
        for: 1m
        labels: {severity: page}
        annotations:
          summary: PostgreSQL can lose a commit. The leader's log names the setting.
      - alert: TapledgerBadTlsFile
        expr: tapledger_tls_file_bad == 1
        for: 1m
        labels: {severity: page}
        annotations:
          summary: A certificate, key or list of revoked clients cannot be used. The log names it.
      - alert: TapledgerProviderUnreachable
        expr: tapledger_openid_unreachable == 1
        for: 5m
        labels: {severity: page}
        annotations:
          summary: The OpenID provider's keys cannot be fetched. The log says why.
      - alert: TapledgerCertificateExpiresSoon
        expr: tapledger_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: A certificate in this file expires within two weeks. Replace it.
      - alert: TapledgerCertificateExpires
        expr: tapledger_certificate_expiry_timestamp_seconds - time() < 2 * 86400
        for: 5m
        labels: {severity: page}
        annotations:
          summary: A certificate in this file expires within two days, and clients then fail.
      - alert: TapledgerBackupTooOld
        expr: time() - max by (job) (tapledger_last_backup_timestamp_seconds) > 36 * 3600
        for: 1h
        labels: {severity: page}
        annotations:
          summary: No server has a backup from the last day and a half.
      - alert: TapledgerBackupFailed
        expr: tapledger_backup_failed == 1
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: The last backup of a server failed. Its log says why.
      - alert: TapledgerJournalTooLarge
        expr: max by (job) (tapledger_journal_bytes) > 16 * 2^30
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: The journal is over 16 GiB. A shared one is trimmed only behind a backup.
      - alert: TapledgerTapsNotPriced
        expr: >
          sum(increase(tapledger_taps_total{outcome=~"quarantined|conflict|invalid"}[15m])
              and ignoring(outcome) tapledger_leader == 1) > 100
        for: 0m
        labels: {severity: ticket}
        annotations:
          summary: Taps are not being priced. See `tapledger taps review`.
      - alert: TapledgerSilentValidators
        # Only a server that has led for the past day knows who was silent in it.
        expr: >
          tapledger_silent_validators > 0.02 * tapledger_validators
          and tapledger_leader == 1 and avg_over_time(tapledger_leader[1d]) > 0.95
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: Many validators have been silent for a day.
      - alert: TapledgerClaimsOverdue
        expr: tapledger_claims_overdue > 0 and tapledger_leader == 1
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: Claims are past the date by which they must be decided.
      - alert: TapledgerStaleRealtimeFeed
        expr: tapledger_realtime_age_seconds > 300 and ignoring(feed) tapledger_leader == 1
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: A realtime feed has sent nothing new, so delay refunds wait or are held.
