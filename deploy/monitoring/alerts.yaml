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
      - alert: TapledgerTapsNotPriced
        expr: sum(increase(tapledger_taps_total{outcome=~"quarantined|conflict|invalid"}[15m])) > 100
        for: 0m
        labels: {severity: ticket}
        annotations:
          summary: Taps are not being priced. See `tapledger taps review`.
      - alert: TapledgerSilentValidators
        expr: tapledger_silent_validators > 0.02 * tapledger_validators
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: Many validators have been silent for a day.
      - alert: TapledgerClaimsOverdue
        expr: tapledger_claims_overdue > 0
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
