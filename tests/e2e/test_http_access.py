"""Who may reach --http: addresses, other sites, client certificates, and the console's files."""
import gzip
import json
import re
import shutil
import ssl
import subprocess
import time

from harness import METHODS, cli
from processes import free_port, wait_for
from staff import Staff
from test_access import code_of, server_certificate
from web import HTTP, Web, failure, messages, path_of, tls_as


def test_unsafe_or_mistaken_settings_are_refused_before_a_store_is_made(tmp_path):
    cli("certs", "--dir", tmp_path)
    tls = ("--tls-cert", tmp_path / "server.pem", "--tls-key", tmp_path / "server.key")
    wide = ("--http", f"0.0.0.0:{free_port()}")
    provider = ("--oidc-issuer", f"http://127.0.0.1:{free_port()}", "--oidc-audience", "a")
    for flags, words in [
            (wide, "loopback only"),
            ((*wide, "--insecure-trust-everyone"), "loopback only"),
            ((*wide, *provider), "loopback only"),
            ((*wide, *tls), "anybody on the network"),
            (("--http", "8080"), "is not HOST:PORT"),
            ((*HTTP, "--http-origin", "*"), "is not an origin"),
            ((*HTTP, "--http-origin", "https://app.example.org/path"), "is not an origin"),
            (("--http-origin", "https://app.example.org"), "need --http"),
            ((*HTTP, "--console-dir", tmp_path / "none"), "is not a folder"),
            (provider[:2], "needs --oidc-audience"),
            (provider[2:], "need --oidc-issuer"),
            (("--oidc-issuer", "http://id.invalid"), "must be https"),
            ((*provider, "--oidc-ca", tmp_path / "server.key"), "no PEM certificate"),
            ((*provider, "--insecure-trust-everyone"), "does not go with")]:
        assert words in cli("serve", "--data", tmp_path / "store", *flags, code=2), flags
    assert not (tmp_path / "store").exists()


def test_a_port_that_is_taken_is_named(serve, tmp_path):
    taken = Web(serve(*HTTP)).address
    assert f"cannot listen on {taken} for --http" in cli(
        "serve", "--data", tmp_path / "second", "--listen", "127.0.0.1:0", "--http", taken, code=1)


def test_another_sites_origin_or_host_is_refused(serve):
    server = serve(*HTTP)
    web = Web(server)
    body = b'{"requestId": "1", "cardId": "a", "kind": "CARD_KIND_PERSONAL"}'
    for header, values in {
            "Origin": ["https://other.example", "null", "", f"https://{web.address}",
                       "http://127.0.0.1:1", f"{web.url}.other.example", f"{web.url}/"],
            "Host": ["other.example", f"other.example:{web.port}", "127.0.0.1.other.example",
                     "localhost@other.example", "localhost/", ""]}.items():
        for value in values:
            for response in (web.post("OpenCard", body, {header: value}),
                             web.get("/", {header: value}),
                             web.send("OPTIONS", path_of("OpenCard"), None, {header: value})):
                assert not response.getheader("Access-Control-Allow-Origin")
                assert failure(response) == (403, "permission_denied", f"foreign_{header.lower()}")
    rebound = {"Host": f"other.example:{web.port}", "Origin": f"http://other.example:{web.port}"}
    assert web.post("OpenCard", body, rebound).status == 403
    assert not server.ListCards().cards
    for host in (web.address, f"localhost:{web.port}", f"[::1]:{web.port}", "LOCALHOST:9000"):
        own = {"Host": host, "Origin": f"http://{host}"}
        assert web.post("GetStatus", headers=own).status == 200


def test_a_flag_lets_another_site_or_a_proxy_in(serve):
    app = "https://app.example.org"
    web = Web(serve(*HTTP, "--http-origin", "http://localhost:5173,https://App.example.org:443/",
                    "--http-origin", "https://second.example.org"))
    asked = web.send("OPTIONS", path_of("GetCard"), None, {"Origin": app})
    assert (asked.status, asked.getheader("Access-Control-Allow-Origin")) == (204, app)
    assert "authorization" in asked.getheader("Access-Control-Allow-Headers")
    for origin in (app, "http://localhost:5173", "https://second.example.org"):
        refused = web.post("GetCard", headers={"Origin": origin})
        assert (refused.status, refused.getheader("Access-Control-Allow-Origin")) == (400, origin)
        assert "tapledger-reason" in refused.getheader("Access-Control-Expose-Headers")
    for origin, status in ((app, 200), ("http://app.example.org", 403), (f"{app}:444", 403)):
        headers = {"Origin": origin, "Host": "app.example.org"}
        assert web.post("GetStatus", headers=headers).status == status


def test_a_certificate_allows_the_same_methods_as_on_grpc(serve, tmp_path):
    identities = ["reader/app", "desk+service/anna", "validator/ns/ut", "tariff/tom"]
    staff = Staff(serve, tmp_path, identities, *HTTP)
    methods = set(METHODS) - {"StreamTaps"}
    for identity in identities:
        web, api = Web(staff.server, tls=tls_as(staff.certs, identity)), staff.api(identity)
        allowed = {it for it in methods if code_of(api, it) != "PERMISSION_DENIED"}
        assert {it for it in methods if web.reason(it) != "role_not_allowed"} == allowed
        session = web.GetSession()
        assert {it.split("/")[1] for it in session["methods"]} & methods == allowed
        assert session["name"] == identity.split("/")[-1]
    assert (session["roles"], session["timeZone"], session["currency"],
            session["currencyDecimals"]) == (["ROLE_TARIFF"], "Europe/Amsterdam", "EUR", 2)
    assert web.post("GetStatus", headers={"Origin": "https://other.example"}).status == 403
    assert web.post("GetStatus", headers={"Origin": web.url}).status == 200
    own = staff.certs / "reader-app"
    assert json.loads(subprocess.check_output(
        ["curl", "-sS", "--cacert", staff.certs / "ca.pem", "--cert", f"{own}.pem", "--key",
         f"{own}.key", "--json", "{}", web.url + path_of("GetSession")]))["name"] == "app"


def test_a_missing_foreign_or_revoked_certificate_is_told_so(serve, tmp_path):
    staff = Staff(serve, tmp_path, ["reader/app"], *HTTP)
    stranger = Web(staff.server, tls=tls_as(staff.certs))
    assert failure(stranger.post("GetStatus")) == (401, "unauthenticated", "no_certificate")
    assert stranger.get("/config.json").status == 200
    cli("certs", "--dir", tmp_path / "other", "admin/ops")
    foreign = Web(staff.server, tls=tls_as(tmp_path / "other", "admin/ops", trusting=staff.certs))
    assert foreign.reason("GetStatus") == "bad_certificate"
    for_servers = Web(staff.server, tls=tls_as(staff.certs, "server"))
    assert "purpose" in for_servers.attempt("GetStatus")[1]["message"]
    assert "signs in with a token" in cli("certs", "--dir", staff.certs, "rider/anna", code=2)

    web = Web(staff.server, tls=tls_as(staff.certs, "reader/app"))
    connection = web.connect()
    assert web.post("GetStatus", connection=connection).read()
    feed = messages(web.open_stream("WatchDenyList"))
    next(feed)
    (staff.certs / "revoked").write_text("reader/app")
    assert next(feed)["metadata"] == {"tapledger-reason": ["revoked"]}
    assert failure(web.post("GetStatus", connection=connection))[2] == "revoked"


def test_certificates_are_reloaded_for_http_too(serve, tmp_path):
    staff = Staff(serve, tmp_path, [], *HTTP)
    cli("certs", "--dir", tmp_path / "renewed", "reader/new")
    web = Web(staff.server, tls=tls_as(tmp_path / "renewed", "reader/new"))

    def is_served():
        try:
            return web.reason("GetStatus") == "ok"
        except ssl.SSLError:
            return False

    assert not is_served()
    for source, target in (("server.pem",) * 2, ("server.key",) * 2, ("ca.pem", "clients.pem")):
        shutil.copy(tmp_path / "renewed" / source, staff.certs / target)
    wait_for(is_served)


def test_an_expired_replacement_leaves_the_last_good_certificate_on_http_too(serve, tmp_path):
    staff = Staff(serve, tmp_path, ["reader/app"], *HTTP)
    web = Web(staff.server, tls=tls_as(staff.certs, "reader/app"))

    def shown():
        connection = web.connect()
        assert web.post("GetStatus", connection=connection).status == 200
        return connection.sock.getpeercert()["notAfter"]

    good = shown()
    (staff.certs / "server.pem").write_bytes(server_certificate(staff.certs, 0))
    wait_for(lambda: "has expired" in staff.server.log.read_text())
    time.sleep(1.5)
    assert shown() == good
    # The authorities still follow their file meanwhile.
    cli("certs", "--dir", tmp_path / "other", "reader/new")
    with (staff.certs / "clients.pem").open("ab") as authorities:
        authorities.write((tmp_path / "other/ca.pem").read_bytes())
    newcomer = Web(staff.server, tls=tls_as(tmp_path / "other", "reader/new", staff.certs))
    wait_for(lambda: newcomer.reason("GetStatus") == "ok")
    assert shown() == good
    (staff.certs / "server.pem").write_bytes(server_certificate(staff.certs, 30))
    wait_for(lambda: shown() != good)


def test_a_client_has_one_set_of_limits_on_both_transports(serve, tmp_path):
    staff = Staff(serve, tmp_path, ["validator/ns/ut", "reader/app"], *HTTP,
                  "--client-rate", 10, "--client-streams", 1)
    gate, reader = (Web(staff.server, tls=tls_as(staff.certs, it))
                    for it in ("validator/ns/ut", "reader/app"))
    api = staff.api("validator/ns/ut")
    watch = api.WatchDenyList()
    next(watch)
    assert gate.reason("WatchDenyList") == "too_many_streams"
    api.SubmitTaps(taps=[{}] * 1000)
    assert failure(gate.post("SubmitTaps")) == (429, "resource_exhausted", "rate_limited")
    assert reader.post("GetStatus", b"{}".ljust(1 << 20)).status == 200
    assert b"over the limit" in reader.post("GetStatus", b"{}".ljust((1 << 20) + 1)).read()
    watch.cancel()


def test_the_built_in_console_is_served_at_every_view(serve):
    web = Web(serve(*HTTP))
    index = web.get("/").read()
    for path in ("/", "/cards/a.b", "/queues?state=held", "/../secret"):
        page = web.get(path)
        assert (page.getheader("Content-Type"), page.read()) == ("text/html; charset=utf-8", index)
        assert page.getheader("Content-Security-Policy").startswith(
            "default-src 'self'; connect-src 'self';")
        assert web.get(path, {"If-None-Match": page.getheader("ETag")}).status == 304
    (script,) = re.findall(r'<script[^>]* src="([^"]+)"', index.decode())
    packed = web.get(script, {"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.read()) == web.get(script).read()
    assert packed.getheader("Content-Type").startswith("text/javascript")
    assert "immutable" in packed.getheader("Cache-Control")
    assert packed.getheader("X-Content-Type-Options") == "nosniff"


def test_a_folder_of_the_consoles_files_is_read_anew_and_never_left(serve, tmp_path):
    (tmp_path / "site/assets").mkdir(parents=True)
    for name in ("secret", "site/.secret"):
        (tmp_path / name).write_text("secret")
    web = Web(serve(*HTTP, "--console-dir", tmp_path / "site"))
    assert b"no index.html" in web.get("/").read()
    (tmp_path / "site/index.html").write_text("page")
    for path in ("/", "/../secret", "/%2e%2e/secret", f"/{tmp_path}/secret", "/.secret", "/assets"):
        assert web.get(path).read() == b"page", path
    assert web.get("/assets/../../secret").status == web.get("/assets/gone.js").status == 404
    assert json.load(web.get("/config.json")) == {}
    connection = web.connect()
    for _ in range(2):
        head = web.send("HEAD", "/", connection=connection)
        assert (head.getheader("Content-Length"), head.read()) == ("4", b"")
