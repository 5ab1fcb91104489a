import json
import os
import re
import resource
import subprocess
import time
import urllib.parse

import pytest
import yaml
from harness import (IBAN, ROOT, Server, assert_all_taps_are_there_once, at, cli, error_of, name,
                     outcome, start_load, tap)
from processes import PROGRAM, Postgres, fetch, free_port, start, wait_for


def everything(server):
    return [(card, server.pages("ListEntries", "entries", card_id=card.card_id),
             server.pages("ListTrips", "trips", card_id=card.card_id, with_revisions=True))
            for card in server.pages("ListCards", "cards")]


def test_a_backup_made_while_serving_restores_every_card(serve, tmp_path):
    backups = tmp_path / "backups"
    server = serve("--backups", backups, "--buffer-mib", 1)
    load = start_load(server.address, "--cards", 300, "--taps", 6000, "--rate", 4000, "--batch", 20)
    wait_for(lambda: server.metrics()['taps_total{outcome="ok"}'] > 1000)
    server.cli("backup")
    cli("restore", "--backups", backups, "--data", tmp_path / "under-load")
    assert "books balance" in cli("verify", "--data", tmp_path / "under-load")
    assert_all_taps_are_there_once(load)
    server.AdvanceClock(clock_time=at("2024-04-01 00:00"))

    server.cli("backup")
    cli("restore", "--backups", backups, "--data", tmp_path / "restored")
    restored = serve(folder=tmp_path / "restored")
    assert len(everything(server)) == 300 and everything(restored) == everything(server)
    restored.open("new")
    assert "restore into a new folder" in cli("restore", "--backups", backups,
                                              "--data", server.data, code=1)
    table = max((backups / "shared_checksum").iterdir())
    table.write_bytes(table.read_bytes()[::-1])
    assert table.stem.split("_")[0] in cli("restore", "--backups", backups,
                                           "--data", tmp_path / "bad", code=5)


def test_the_metrics_have_the_last_backup_after_a_restart_and_after_a_failure(serve, tmp_path):
    server = serve("--backups", tmp_path / "backups")

    def backups():
        metrics = server.metrics()
        return metrics["last_backup_timestamp_seconds"], metrics["backup_failed"]

    assert backups() == (0, 0)
    before = int(time.time())
    server.cli("backup")
    made = backups()[0]
    assert before <= made <= time.time()
    server.restart()
    assert backups() == (made, 0)

    # The next backup shares this file, and so cannot be read back.
    table = max((tmp_path / "backups/shared_checksum").iterdir())
    sound = table.read_bytes()
    table.write_bytes(sound[::-1])
    server.cli("backup", code=5)
    assert backups() == (made, 1) and os.listdir(tmp_path / "backups/meta") == ["1"]
    assert "a backup failed" in server.log.read_text()
    table.write_bytes(sound)
    server.cli("backup")
    assert backups()[1] == 0


def test_after_a_restore_no_client_goes_on_from_what_was_undone(serve, tmp_path):
    server = serve("--backups", tmp_path / "backups")
    for card in "ab":
        server.open(card)
    for _ in range(5):
        server.cli("backup")
    assert len(list((tmp_path / "backups/meta").iterdir())) == 5, "only --keep deletes"
    server.BlockCard(card_id="a")
    denied = next(server.WatchDenyList()).cursor
    changes = list(server.WatchChanges(until_now=True))[-1].cursor

    cli("restore", "--backups", tmp_path / "backups", "--data", tmp_path / "restored")
    restored = serve(folder=tmp_path / "restored")
    assert not restored.GetCard(card_id="a", metadata=[("tapledger-position", "999")]).card.denied
    restored.BlockCard(card_id="b")
    restored.open("c")
    assert error_of(restored.WatchChanges, cursor=changes, until_now=True)[1] == "cursor_foreign"
    again = next(restored.WatchDenyList(cursor=denied))
    assert again.reset and [it.card_id for it in again.changes] == ["b"]
    assert error_of(restored.WatchChanges, cursor=changes)[1] == "cursor_foreign"


def test_a_full_disk_refuses_writes_clearly_and_loses_nothing(server):
    server.clock("12:00")
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (40_000, resource.RLIM_INFINITY))
    acknowledged = []

    def fill():
        for n in range(10000):
            sent = tap(f"c{n}", "08:00 in ns ut")
            assert server.send(sent) == ["ok"]
            acknowledged.append(sent)

    code, reason, message = error_of(fill)
    assert (code, reason) == ("UNAVAILABLE", "store_failed") and "File too large" in message
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    wait_for(lambda: not server.leads())
    assert server.balance("c0") == -2000
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    wait_for(server.leads)
    assert set(server.send(*acknowledged)) == {"duplicate"}
    server.restart()
    assert set(server.send(*acknowledged)) == {"duplicate"}


def test_a_damaged_file_is_named_and_never_served(server):
    server.travel("a", "08:00 in ns ut; 08:30 out ns asd")
    server.stop(9)
    segment = max((server.data / "journal").glob("*.segment"))
    damaged = bytearray(segment.read_bytes())
    damaged[-20] ^= 1
    segment.write_bytes(damaged)
    for command in (("serve", "--listen", server.address), ("verify",)):
        assert f"{segment} is damaged" in cli(*command, "--data", server.data, code=5)


def test_a_second_server_on_the_same_folder_or_port_is_refused(server, tmp_path):
    assert "is a server running on it," in cli("serve", "--data", server.data,
                                               "--listen", "127.0.0.1:0", code=1)
    assert "is a server running on it," in cli("verify", "--data", server.data, code=1)
    assert "is the port in use?" in cli("serve", "--data", tmp_path / "other",
                                        "--listen", server.address, code=1)


def test_settings_come_from_a_flag_then_the_environment_then_a_file(tmp_path, monkeypatch):
    config = tmp_path / "tapledger.conf"
    config.write_text("# a trial\nclock = manual\nlog-format = text\ndata = /nowhere\n")
    monkeypatch.setenv("TAPLEDGER_LOG_FORMAT", "json")
    server = Server(tmp_path / "store", "--config", config)
    server.start()
    assert server.GetStatus().manual_clock and server.stop() == 0
    assert [json.loads(line)["event"] for line in server.log.read_text().splitlines()][1:] == [
        "serving", "stopping"]
    serve = ("serve", "--data", tmp_path / "other", "--config", config)
    for text, cause in (("\ncolour = red", "conf:2: not a line"), ("streams = 0", "--streams"),
                        ("keep-money-months = 6", "longer than"), ("listen = x", "HOST:PORT")):
        config.write_text(text)
        assert cause in cli(*serve, code=2)
    assert not (tmp_path / "other").exists()


@pytest.mark.measures_memory
def test_under_ten_times_its_load_memory_stays_bounded_and_queries_answer(serve):
    server = serve("--buffer-mib", 16)
    server.open("a")
    # Open loop at far more than any machine takes: the generator queues what it cannot send.
    load = start_load(server.address, "--cards", 300_000, "--taps", 800_000, "--rate", 20_000_000,
                      "--batch", 1000, "--validators", 100)
    deepest = 0
    while load.poll() is None:
        assert server.balance("a") == 10000
        deepest = max(deepest, server.metrics()["queued_taps"])
    assert_all_taps_are_there_once(load)
    assert 100_000 < deepest < 420_000 and server.proc_status("VmHWM") < 1 << 20


def files_holding(folder, text):
    """Compression leaves the first copy of a text as it is, if it repeats nothing before it."""
    return [it for it in folder.rglob("*") if it.is_file() and text.encode() in it.read_bytes()]


def test_an_account_is_exported_closed_and_erased_from_every_file(server):
    card, marks = "3528123456789012", ("QZXWVJKY", "YKJVWXZQ")
    server.open(card)
    server.SetBankDetails(card_id=card, holder=marks[0], iban=IBAN)
    server.clock("12:00")
    server.send(tap(card, "08:00 in ns ut", vehicle=marks[1]), tap(card, "08:30 out ns asd"),
                tap(card, "09:00 in ns nowhere", vehicle=marks[1]), tap(card, "10:00 in ns asd"))
    held = json.loads(server.cli("export", "card", card))
    assert (held["iban"], len(held["taps"]), len(held["review_taps"]), len(held["trips"])) == (
        IBAN, 3, 1, 2)
    assert outcome(server.CloseAccount(card_id=card)) == "wrong_state"
    server.clock("2024-03-05 12:00")
    server.FileCheckOutClaim(request_id="claim", card_id=card, trip_time=at("10:00"), stop="ut")
    assert outcome(server.EraseAccount(card_id=card)) == "wrong_state"
    assert name(server.CloseAccount(card_id=card).card, "denied") == "blocked"
    assert "has not gone to the bank" in server.EraseAccount(card_id=card).result.reason
    assert server.CreateBankBatch(kind=1, execution_date="2024-03-06", own_name="Us",
                                  own_iban=IBAN).batch.total_cents == 8500
    books = server.GetTrialBalance()
    assert files_holding(server.data, marks[1])

    server.cli("cards", "erase", card)
    server.cli("purge")
    held = json.loads(server.cli("export", "card", card))
    assert not any(held[it] for it in ("iban", "holder", "taps", "review_taps", "trips"))
    assert (held["claims"][0]["stop"], len(held["entries"])) == ("", 11)
    again = server.FileCheckOutClaim(request_id="claim", card_id=card, trip_time=at("10:00"),
                                     stop="ut")
    assert again.result.repeat and not again.HasField("claim")
    assert server.GetTrialBalance() == books and not files_holding(server.data, marks[1])
    assert card not in server.log.read_text() and IBAN not in server.log.read_text()


def test_travel_details_go_after_their_period_and_the_money_stays(serve):
    server = serve("--keep-travel-months", 18)
    server.travel("a", "08:00 in ns ut; 08:30 out ns asd; 2024-06-01 08:00 in ns ut")
    server.clock("2025-09-05 12:00")
    wait_for(lambda: server.trips("a") == [("missing_check_out", 2000)])
    assert server.balance("a") == -2750 and len(server.ListEntries(card_id="a").entries) == 6


def test_prometheus_scrapes_it_and_knows_every_metric_that_we_alert_on(serve, tmp_path):
    server = serve("--backups", tmp_path / "backups")
    server.CreateBackup()
    server.travel("a", "08:00 in ns ut; 08:00 in ns nowhere")
    assert {server.page(it)[0] for it in ("/livez", "/readyz", "/leader")} == {200}
    assert server.page("/x")[0] == 404
    subprocess.run(["promtool", "check", "metrics"], input=server.page("/metrics")[1], text=True,
                   check=True)
    rules = ROOT / "deploy/monitoring/alerts.yaml"
    subprocess.run(["promtool", "check", "rules", rules], check=True)
    config = tmp_path / "prometheus.yaml"
    config.write_text(yaml.dump({"rule_files": [str(rules)], "scrape_configs": [{
        "job_name": "tapledger", "scrape_interval": "200ms",
        "static_configs": [{"targets": [server.monitor]}]}]}))
    address = f"127.0.0.1:{free_port()}"
    prometheus = start(["prometheus", f"--config.file={config}", f"--web.listen-address={address}",
                        f"--storage.tsdb.path={tmp_path}/tsdb"], stderr=subprocess.DEVNULL)

    def query(expression):
        code, body = fetch(f"http://{address}/api/v1/query?query={urllib.parse.quote(expression)}")
        return code == 200 and json.loads(body)["data"]["result"]

    try:
        assert wait_for(lambda: query('tapledger_taps_total{outcome="quarantined"}'))[0][
            "value"][1] == "1"
        dashboard = json.loads((ROOT / "deploy/monitoring/dashboard.json").read_text())
        for panel in dashboard["panels"]:
            for target in panel["targets"]:
                wait_for(lambda: query(target["expr"]), 20)
        server.ReportServices(feed_id="city", message_time=at("08:00"))
        known = {it.split("{")[0] for it in server.metrics()}
        # Only a server with TLS has this one, and test_access.py reads it.
        known.add("certificate_expiry_timestamp_seconds")
        used = set(re.findall(r"tapledger_(\w+)", rules.read_text()))
        assert len(used) > 8 and used <= known
    finally:
        prometheus.kill()
        prometheus.wait()


def kubernetes(kind):
    manifests = yaml.safe_load_all((ROOT / "deploy/kubernetes/tapledger.yaml").read_text())
    return [it for it in manifests if it["kind"] == kind]


def test_the_kubernetes_pods_have_their_names_claims_and_backups(serve, tmp_path):
    (service,), (pods,), (job,) = map(kubernetes, ("Service", "StatefulSet", "CronJob"))
    assert service["spec"]["publishNotReadyAddresses"]
    assert {it["metadata"]["name"] for it in kubernetes("PersistentVolumeClaim")} == {
        it["persistentVolumeClaim"]["claimName"]
        for it in pods["spec"]["template"]["spec"]["volumes"] if "persistentVolumeClaim" in it}
    containers = job["spec"]["jobTemplate"]["spec"]["template"]["spec"]["containers"]
    assert [it["args"][-1] for it in containers] == [
        f"tapledger-{n}.tapledger:7464" for n in range(pods["spec"]["replicas"])]
    server = serve("--backups", tmp_path / "backups")
    for container in containers:
        assert "position" in cli(*container["args"][:-1], server.address)
        assert all(f"[{it['name']}]" in cli("backup", "--help") for it in container["env"])


def test_a_server_stays_ready_and_answers_reads_while_postgresql_is_away(tmp_path):
    (pods,) = kubernetes("StatefulSet")
    container = pods["spec"]["template"]["spec"]["containers"][0]
    postgres = Postgres()
    server = Server(tmp_path / "store", "--journal", postgres.url())
    try:
        server.start()
        wait_for(server.leads)
        server.open("a")
        postgres.kill()
        wait_for(lambda: server.metrics()["ready"] == 0)
        assert not server.leads() and server.balance("a") == 10000
        for probe in ("readinessProbe", "livenessProbe"):
            assert server.page(container[probe]["httpGet"]["path"])[0] == 200
    finally:
        server.stop(9)
        postgres.remove()


def test_the_deployment_files_hold_together(tmp_path):
    for source in (ROOT / "deploy/systemd").glob("tapledger*"):
        (tmp_path / source.name).write_text(
            source.read_text().replace("/usr/bin/tapledger", PROGRAM))
    services = list(tmp_path.glob("*.service"))
    verified = subprocess.run(["systemd-analyze", "verify", *services, *tmp_path.glob("*.timer")],
                              capture_output=True, text=True)
    assert (len(services), verified.returncode, verified.stderr) == (2, 0, "")
    for unit in services:
        subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=15", unit],
                       check=True, stdout=subprocess.DEVNULL)

    flags = cli("serve", "--help")
    services = yaml.safe_load((ROOT / "deploy/container/compose.yaml").read_text())["services"]
    pod = kubernetes("StatefulSet")[0]["spec"]["template"]["spec"]
    variables = [*services["tapledger"]["environment"],
                 *(it["name"] for it in pod["containers"][0]["env"])]
    assert all(f"[{it}]" in flags for it in variables if it.startswith("TAPLEDGER_"))

    server = Server(tmp_path / "store", "--config", ROOT / "deploy/systemd/tapledger.conf")
    server.start()
    assert server.stop() == 0 and os.listdir(server.data)
