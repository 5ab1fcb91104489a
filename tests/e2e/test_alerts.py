"""Runs the shipped alerts in promtool, on invented series from two servers."""
import subprocess

import yaml
from harness import ROOT

DAY = 24 * 3600
# The time at which the alerts are looked at. Every series starts at zero.
NOW = 2 * DAY
STEPS = NOW // 300


def case(alerts, **servers):
    """`alerts` are those that fire, as "name instance". A value is a number or a whole series."""
    series = []
    for instance, metrics in servers.items():
        for metric, value in metrics.items():
            name, _, label = metric.partition(" ")
            series.append({
                "series": f'tapledger_{name}{{job="tapledger",instance="{instance}",{label}}}',
                "values": value if isinstance(value, str) else f"{value}+0x{STEPS}"})
    expected = [dict(zip(("alertname", "instance"), f"Tapledger{it}".split())) for it in alerts]
    return {"interval": "5m", "input_series": series, "promql_expr_test": [{
        "expr": 'count by (alertname, instance) (ALERTS{alertstate="firing"})',
        "eval_time": f"{NOW}s",
        "exp_samples": [{"labels": "{" + ",".join(f'{k}="{v}"' for k, v in it.items()) + "}",
                         "value": 1} for it in expected]}]}


def test_each_alert_fires_when_it_should_and_only_from_the_server_that_knows(tmp_path):
    backup, expiry = "last_backup_timestamp_seconds", "certificate_expiry_timestamp_seconds"
    trouble = {"validators": 100, "silent_validators": 50, "claims_overdue": 1,
               'taps_total outcome="invalid"': f"0+100x{STEPS}"}
    cases = [
        case([], a={backup: NOW - DAY, "journal_bytes": 1 << 30}, b={backup: 0}),
        case(["BackupTooOld"], a={backup: 3600}, b={backup: 0}),
        case(["BackupFailed b"], a={"backup_failed": 0}, b={"backup_failed": 1}),
        case(["JournalTooLarge"], a={"journal_bytes": 17 << 30}, b={"journal_bytes": 0}),
        case(["CertificateExpiresSoon b"], a={expiry: NOW + 15 * DAY}, b={expiry: NOW + 13 * DAY}),
        case(["CertificateExpiresSoon a", "CertificateExpires a"], a={expiry: NOW + DAY}),
        case([], a={"leader": 1}, b={"leader": 0, **trouble}),
        case(["SilentValidators a", "ClaimsOverdue a", "TapsNotPriced"],
             a={"leader": 1, **trouble}, b={"leader": 0, **trouble}),
        # It took over three hours ago, and the other server heard the validators until then.
        case([], a={"leader": f"0+0x{STEPS - 36} 1+0x36", "validators": 9, "silent_validators": 5}),
    ]
    (tmp_path / "cases.yaml").write_text(yaml.dump({
        "rule_files": [str(ROOT / "deploy/monitoring/alerts.yaml")], "evaluation_interval": "30m",
        "tests": cases}))
    subprocess.run(["promtool", "test", "rules", tmp_path / "cases.yaml"], check=True)
