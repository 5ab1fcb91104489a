import shutil
import subprocess
import time

import grpc
import pytest
from harness import METHODS, Api, at, cli, error_of, name, outcome, tap
from processes import free_port, wait_for

IDENTITIES = ["admin/ops", "reader/app", "service/shop", "desk/four", "validator/ns/ut"]


@pytest.fixture
def certs(tmp_path):
    cli("certs", "--dir", tmp_path / "certs", *IDENTITIES)
    (tmp_path / "certs/revoked").touch()
    return tmp_path / "certs"


def guarded(serve, certs, *flags):
    shutil.copy(certs / "ca.pem", certs / "clients.pem")
    return serve("--tls-cert", certs / "server.pem", "--tls-key", certs / "server.key",
                 "--tls-client-ca", certs / "clients.pem", "--tls-revoked", certs / "revoked",
                 *flags)


def client(server, certs, identity, trusting=None):
    own = [(certs / f"{identity.replace('/', '-')}.{it}").read_bytes() if identity else None
           for it in ("key", "pem")]
    credentials = grpc.ssl_channel_credentials(((trusting or certs) / "ca.pem").read_bytes(), *own)
    return Api(grpc.secure_channel(server.address.replace("127.0.0.1", "localhost"), credentials,
                                   [("grpc.use_local_subchannel_pool", 1)]))


def code_of(api, method):
    request = api.request(method)
    try:
        answer = api.stub(method)(iter([request]) if method == "StreamTaps" else request)
        if isinstance(answer, grpc.Call):
            next(answer)
            answer.cancel()
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def test_every_method_is_denied_unless_the_role_allows_it(serve, certs):
    server = guarded(serve, certs)
    reads = {it for it in METHODS if it.startswith(("Get", "List", "Quote", "Watch", "Suggest",
                                                    "BatchGet", "Count"))}
    reads -= {"GetBankBatch", "GetCardRecords", "ListStaffActions"}
    seconds = {"ApproveAdjustment", "RejectAdjustment"}
    files = {"FileCheckOutClaim", "FileDelayClaim", "GetCardRecords", "SetRiderCategory"}
    wanted = {
        "admin/ops": set(METHODS),
        "reader/app": reads,
        "validator/ns/ut": {"StreamTaps", "SubmitTaps", "WatchDenyList", "GetStatus"},
        "desk/four": reads | files | {"ApproveClaim", "RejectClaim", "ClawBackClaim",
                                      "OffsetClaim", "ExcludeCard", "WaiveTrip", "AdjustAccount",
                                      "JoinTrips", *seconds},
        "finance/fay": reads | seconds | {"CloseBooks", "ReportPayment", "CreateBankBatch",
                                          "GetBankBatch", "SettleBankBatch", "ReturnBatchItem",
                                          "CancelBankBatch", "ImportBankFile"},
        "tariff/tom": {"GetStatus", "PublishTariff", "ListTariffVersions", "QuoteFare",
                       "ListStops", "ListLines", "ListRevenue", "SimulateTariff", "SimulateFare",
                       "SuggestProducts", "GetTariffFiles", "CompareTariffs", "WithdrawTariff",
                       "CheckTariff", "GetCatalogue"},
        "timetable/city": {"GetStatus", "ImportServices", "PutExclusions", "DeleteExclusion",
                           "ImportDisruptions", "ListExclusions", "PutTimetable", "GetTimetable",
                           "ReportServices", "ReportAlerts", "ListFeeds", "RetireFeed",
                           "ListStops", "ListLines", "GetCatalogue"},
        "auditor/ada": {"GetStatus", "ListStaffActions", "GetCatalogue"},
        "service/shop": reads | files | {
            "OpenCard", "BatchOpenCards", "TopUp", "ReverseTopUp", "BlockCard", "UnblockCard",
            "ReplaceCard", "SetCardExpiry", "SetBankDetails", "CloseAccount", "OrderProduct",
            "LoadProduct", "CancelOrder", "StopProduct", "ReportPayment"}}
    wanted["desk+service/anna"] = wanted["desk/four"] | wanted["service/shop"]
    wanted = {identity: methods | {"GetSession"} for identity, methods in wanted.items()}
    cli("certs", "--dir", certs, *(set(wanted) - set(IDENTITIES)))
    for identity in reversed(wanted):
        api = client(server, certs, identity)
        assert {it for it in METHODS if code_of(api, it) != "PERMISSION_DENIED"} == (
            wanted[identity]), identity
    assert code_of(client(server, certs, ""), "GetStatus") == "UNAVAILABLE"
    assert code_of(server, "GetStatus") == "UNAVAILABLE"


@pytest.mark.parametrize("path", ["CardService/TopUp", "TapService/SubmitTaps",
                                  "TapService/StreamTaps"])
def test_a_denied_call_is_neither_parsed_nor_throttled(serve, certs, path):
    server = guarded(serve, certs, "--client-rate", 1)
    reader, admin = (client(server, certs, it) for it in ("reader/app", "admin/ops"))

    def send_garbage(api):
        call = api.channel.stream_stream(f"/tapledger.v1.{path}")
        return error_of(next, call(iter([b"\xff"])))[0]

    assert send_garbage(admin) == "INVALID_ARGUMENT"
    assert {send_garbage(reader) for _ in range(20)} == {"PERMISSION_DENIED"}
    assert code_of(reader, "GetStatus") == "OK"


def test_roles_are_held_to_what_is_theirs(serve, certs):
    server = guarded(serve, certs)
    admin, _, shop, desk, gate = (client(server, certs, it) for it in IDENTITIES)
    admin.clock("12:00")
    assert gate.send(*(tap("a", f"08:00 in {operator} ut", device_id=device, sequence=1)
                       for operator, device in (("ns", "ut"), ("ns", "ut/2"), ("ns", "utrecht"),
                                                ("arriva", "ut/3"))),
                     tap("a", "08:00 in ns ut")) == ["ok", "ok", "invalid", "invalid", "invalid"]
    assert error_of(gate.SubmitTaps, clock_time=at("13:00"))[0] == "PERMISSION_DENIED"
    claim = {"card_id": "a", "trip_time": at("06:00"), "channel": "CHANNEL_DESK", "minutes": 60,
             "operator_id": "ns", "ticket": "single", "price_cents": 20000}
    assert error_of(shop.FileDelayClaim, **claim)[:2] == ("PERMISSION_DENIED", "role_not_allowed")
    assert outcome(desk.FileDelayClaim(**claim)) == "held"
    approved = desk.ApproveClaim(card_id="a", claim_number=1, who="clerk", why="seen").claim
    assert approved.steps[-1].who == "clerk (four)"
    assert "leading: yes" in server.cli("status", "--ca", certs / "ca.pem", "--cert",
                                        certs / "reader-app.pem", "--key", certs / "reader-app.key")


@pytest.mark.parametrize("how", ["after a mistake", "identity", "fingerprint", "authority"])
def test_a_revoked_client_loses_its_open_streams(serve, certs, tmp_path, how):
    server = guarded(serve, certs)
    gate = client(server, certs, "validator/ns/ut")
    watch = gate.WatchDenyList()
    next(watch)
    if how == "authority":
        cli("certs", "--dir", tmp_path / "other")
        shutil.copy(tmp_path / "other/ca.pem", certs / "clients.pem")
    else:
        fingerprint = subprocess.check_output(
            ["openssl", "x509", "-in", certs / "validator-ns-ut.pem", "-noout", "-sha256",
             "-fingerprint"], text=True).split("=")[1]
        lines = {"fingerprint": fingerprint, "after a mistake": "ns\nvalidator/ns/ut"}
        (certs / "revoked").write_text(
            "# stolen\n" + lines.get(how, "tapledger://validator/ns/ut"))
    assert error_of(next, watch)[0] == "UNAUTHENTICATED"
    assert code_of(gate, "SubmitTaps") == "UNAUTHENTICATED"
    assert server.metrics()["tls_file_bad"] == (how == "after a mistake")
    assert (code_of(client(server, certs, "reader/app"), "GetStatus") == "OK") == (
        how != "authority")


def test_certificates_are_reloaded_without_a_restart(serve, certs, tmp_path):
    server = guarded(serve, certs)
    renewed = tmp_path / "renewed"
    cli("certs", "--dir", renewed, "reader/new")
    assert code_of(client(server, renewed, "reader/new"), "GetStatus") == "UNAVAILABLE"
    for source, target in (("server.pem",) * 2, ("server.key",) * 2, ("ca.pem", "clients.pem")):
        shutil.copy(renewed / source, certs / target)
    wait_for(lambda: code_of(client(server, renewed, "reader/new"), "GetStatus") == "OK")


def openssl(*arguments, text=b""):
    return subprocess.run(["openssl", *arguments], input=text, check=True,
                          capture_output=True).stdout


def server_certificate(certs, days):
    """Another for the same key, which expires that many days from now."""
    request = openssl("req", "-new", "-key", certs / "server.key", "-subj", "/CN=server",
                      "-addext", "subjectAltName=DNS:localhost")
    return openssl("x509", "-req", "-copy_extensions", "copy", "-CA", certs / "ca.pem",
                   "-CAkey", certs / "ca.key", "-days", str(days), text=request)


def test_the_last_good_tls_files_stay_in_force_until_bad_ones_are_mended(serve, certs, tmp_path):
    cli("certs", "--dir", tmp_path / "other")
    own, authority, other = (it.read_bytes() for it in (
        certs / "server.pem", certs / "ca.pem", tmp_path / "other/ca.pem"))
    expired = server_certificate(certs, 0)
    faults = [("server.pem", own[:300]), ("server.pem", own + authority[:300]),
              ("server.pem", own + authority[:8]), ("server.pem", expired), ("server.pem", None),
              ("server.key", b""), ("server.key", (certs / "ca.key").read_bytes()),
              ("clients.pem", b""), ("clients.pem", other + authority[:300])]
    # Each fault has a server of its own, so that they all wait for gRPC's next look together.
    folders = [shutil.copytree(certs, tmp_path / f"certs-{n}") for n in range(len(faults))]
    servers = [guarded(serve, it, "--buffer-mib", 1) for it in folders]
    for folder, (file, content) in zip(folders, faults):
        (folder / file).unlink() if content is None else (folder / file).write_bytes(content)
    for server in servers:
        wait_for(lambda: server.metrics()["tls_file_bad"] == 1)
    time.sleep(2)
    for server, folder, (file, _) in zip(servers, folders, faults):
        assert code_of(client(server, certs, "reader/app"), "GetStatus") == "OK", folder
        assert str(folder / file) in server.log.read_text()
        shutil.copy(certs / file.replace("clients", "ca"), folder / file)
    for server in servers:
        wait_for(lambda: server.metrics()["tls_file_bad"] == 0)


def test_the_metrics_say_when_the_certificates_in_force_expire(serve, certs, tmp_path):
    server = guarded(serve, certs)

    def days_left(file):
        expiry = server.metrics()[f'certificate_expiry_timestamp_seconds{{file="{file}"}}']
        return round((expiry - time.time()) / 86400)

    assert (days_left("tls_cert"), days_left("tls_client_ca")) == (90, 3650)
    (certs / "server.pem").write_bytes(server_certificate(certs, 30))
    wait_for(lambda: days_left("tls_cert") == 30)
    cli("certs", "--dir", tmp_path / "other")
    with (certs / "clients.pem").open("ab") as authorities:
        authorities.write(openssl("x509", "-in", tmp_path / "other/ca.pem",
                                  "-signkey", tmp_path / "other/ca.key", "-days", "5"))
    wait_for(lambda: days_left("tls_client_ca") == 5)
    assert code_of(client(server, certs, "reader/app"), "GetStatus") == "OK"


def test_without_client_certificates_it_stays_on_loopback(tmp_path, certs):
    command = ("serve", "--data", tmp_path / "store", "--listen", f"0.0.0.0:{free_port()}")
    tls = ("--tls-cert", certs / "server.pem", "--tls-key", certs / "server.key")
    assert "--insecure-trust-everyone" in cli(*command, code=2)
    assert "--insecure-trust-everyone" in cli(*command, *tls, code=2)
    assert "is not the key of" in cli(*command[:3], *tls[:3], certs / "ca.key", code=2)
    assert not (tmp_path / "store").exists()


def test_a_client_past_its_limits_is_refused_and_others_are_not(serve, certs):
    server = guarded(serve, certs, "--client-rate", 10, "--client-streams", 2)
    reader, gate = (client(server, certs, it) for it in ("reader/app", "validator/ns/ut"))
    watches = [gate.WatchDenyList() for _ in range(2)]
    assert all(next(it).reset for it in watches)
    assert error_of(gate.WatchDenyList)[:2] == ("RESOURCE_EXHAUSTED", "too_many_streams")
    assert "over the limit" in error_of(gate.SubmitTaps, taps=[{"stop": "x" * 6_000_000}])[2]
    assert name(gate.SubmitTaps(taps=[{}] * 1000).results[0], "outcome") == "invalid"
    assert error_of(gate.SubmitTaps)[:2] == ("RESOURCE_EXHAUSTED", "rate_limited")
    assert code_of(reader, "GetStatus") == "OK"
