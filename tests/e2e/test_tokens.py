"""Access tokens of a real OpenID Connect provider."""
import hmac
import http.server
import json
import ssl
import subprocess
import threading
import time

import pytest
from harness import cli, error_of
from processes import fetch, wait_for
from staff import Staff
from web import AUDIENCE, HTTP, Provider, Web, base64url, failure, messages, new_key, tls_as

USERS = {"root": {"roles": ["admin"]}, "joris": {"roles": ["desk", "service", "payroll"]},
         "maud": {"roles": ["desk"]}, "nobody": {"roles": ["payroll"]}}


@pytest.fixture(scope="module")
def provider(tmp_path_factory):
    started = Provider(USERS).start(new_key(tmp_path_factory.mktemp("provider") / "key"))
    yield started
    started.stop()


@pytest.fixture
def own_provider():
    """One that the test starts and stops."""
    made = Provider(USERS)
    yield made
    made.stop()


def test_people_sign_in_and_get_the_roles_of_their_claim(serve, provider):
    server = serve(*HTTP, *provider.flags)
    page = Web(server).get("/config.json")
    assert json.load(page) == {"issuer": provider.issuer, "clientId": "console", "scope": "openid",
                               "resource": ""}
    assert f"connect-src 'self' {provider.issuer};" in page.getheader("Content-Security-Policy")
    joris, maud, nobody = (Web(server, provider.token(it)) for it in ("joris", "maud", "nobody"))
    session = joris.GetSession()
    assert (session["name"], session["roles"]) == ("joris", ["ROLE_SERVICE", "ROLE_DESK"])
    assert failure(nobody.post("GetSession")) == (403, "permission_denied", "no_role")

    Web(server, provider.token("root")).AdvanceClock(clock_time="2024-03-04T12:00:00Z")
    card = {"card_id": "a", "kind": "CARD_KIND_PERSONAL"}
    assert (maud.reason("OpenCard", **card), joris.reason("OpenCard", **card)) == (
        "role_not_allowed", "ok")
    joris.AdjustAccount(card_id="a", kind="ADJUSTMENT_REASON_GOODWILL", operator_id="ns",
                        amount_cents=14000, who="joris", why="goodwill")
    approval = {"card_id": "a", "adjustment_number": 1, "who": "maud", "why": "seen"}
    assert joris.ApproveAdjustment(**approval)["result"]["outcome"] == "OUTCOME_SAME_PERSON"
    approved = maud.ApproveAdjustment(**approval)["adjustment"]
    assert (approved["who"], approved["decidedBy"]) == ("joris", "maud")


def test_without_a_token_nobody_is_an_admin_on_either_transport(serve, provider, tmp_path):
    server = serve(*HTTP, *provider.flags)
    refused = Web(server).post("GetStatus")
    assert refused.getheader("WWW-Authenticate") == "Bearer"
    assert failure(refused) == (401, "unauthenticated", "no_token")
    assert Web(server).reason("WatchChanges") == "no_token"
    taps = server.stub("StreamTaps")
    for call in (server.GetStatus, server.WatchDenyList, lambda: taps(iter([]))):
        assert error_of(call)[:2] == ("UNAUTHENTICATED", "no_token")
    (tmp_path / "token").write_text(provider.token("root") + "\n")
    assert "leading: yes" in server.cli("status", "--token-file", tmp_path / "token")
    assert json.loads(server.cli("load", "--cards", 10, "--taps", 100, "--json", "--token-file",
                                 tmp_path / "token"))["acknowledged"] >= 100
    (tmp_path / "token").write_text("not é token")
    assert "no token has" in server.cli("status", "--token-file", tmp_path / "token", code=2)


def test_a_token_is_refused_unless_all_of_it_is_right(serve, provider, tmp_path):
    server = serve(*HTTP, *provider.flags)
    made = provider.made_token
    head, claims, signature = provider.token("maud").split(".")
    admin = made().split(".")[1]
    unsigned, keyed = (f"{base64url(json.dumps({'alg': it}).encode())}.{admin}"
                       for it in ("none", "HS256"))
    public = subprocess.check_output(["openssl", "pkey", "-pubout", "-in", provider.keys[0]])
    for token, words in [
            (made(iss=provider.issuer + "/other"), "issuer"),
            (made(iss=None), "issuer"),
            (made(aud="urn:payroll"), "audience"),
            (made(aud=None), "audience"),
            (provider.sign_in("root")["id_token"], "audience"),
            (provider.sign_in("root", resource="urn:payroll")["access_token"], "audience"),
            (made(exp=time.time() - 1), "expired"),
            (made(exp=None), "no expiry"),
            (made(exp="never"), "no expiry"),
            (made(nbf=time.time() + 3600), "not valid yet"),
            (made(sub=None), "not a name"),
            (made(roles=["rider"], cards=[3528000000000001]), "as text"),
            (f"{unsigned}.", "algorithm"),
            (f"{keyed}.{base64url(hmac.digest(public, keyed.encode(), 'sha256'))}", "algorithm"),
            (made({"alg": "ES256"}), "does not publish"),
            (made({"alg": "PS256"}), "does not publish"),
            (made({"crit": ["b64"]}), "extension"),
            (made({"kid": "other"}), "does not publish"),
            (made(key=new_key(tmp_path / "stranger")), "signature"),
            (f"{head}.{admin}.{signature}", "signature"),
            (f"{head}.{claims}.AA", "signature"),
            (f"{head}.{claims}.!", "signature"),
            (f"{head}.{claims}.", "not a signed JWT"),
            ("opaque", "not a signed JWT")]:
        error = Web(server, token).attempt("GetSession")[1]
        assert error.get("code") == "unauthenticated" and words in error["message"], (token, error)
    for token in (made(), made(aud=["urn:payroll", AUDIENCE]), made({"kid": None}),
                  made(nbf=time.time() + 5), made(roles="payroll admin"), made(exp=1e300)):
        assert Web(server, token).GetSession()["roles"] == ["ROLE_ADMIN"]
    for roles in (None, ["validator"], ["Admin"], {"admin": True}):
        assert Web(server, made(roles=roles)).reason("GetSession") == "no_role"


def test_flags_say_which_claims_hold_the_name_the_roles_and_the_cards(serve, provider):
    server = serve(*HTTP, *provider.flags, "--oidc-name-claim", "email",
                   "--oidc-role-prefix", "fares-", "--oidc-roles-claim", "realm_access.roles",
                   "--oidc-cards-claim", "https://example.org/cards")
    token = provider.made_token(email="a@example.org", cards=["b"],
                                realm_access={"roles": ["admin", "fares-rider"]},
                                **{"https://example.org/cards": "a"})
    session = Web(server, token).GetSession()
    assert (session["name"], session["roles"], session["cardIds"]) == (
        "a@example.org", ["ROLE_RIDER"], ["a"])


def test_a_feed_ends_when_its_token_does(serve, provider):
    server = serve(*HTTP, *provider.flags)
    web = Web(server, provider.made_token(exp=time.time() + 3))
    *_, end = messages(web.open_stream("WatchDenyList"))
    assert end["metadata"] == {"tapledger-reason": ["token_expired"]}


def test_a_new_key_works_at_once_and_a_withdrawn_one_stops(serve, own_provider, tmp_path):
    old, new = new_key(tmp_path / "old"), new_key(tmp_path / "new", "EC")
    provider = own_provider.start(old)
    server = serve(*HTTP, *provider.flags)
    before = Web(server, provider.token("root"))
    feed = messages(before.open_stream("WatchDenyList"))
    assert next(feed)["reset"]
    during = Web(server, provider.start(new, old).token("root"))
    assert during.reason("GetSession") == before.reason("GetSession") == "ok"
    newest = provider.start(new_key(tmp_path / "newest"), new).token("root")
    assert server.GetSession(metadata=[("authorization", f"Bearer {newest}")]).name == "root"
    assert (before.reason("GetSession"), during.reason("GetSession")) == ("bad_token", "ok")
    assert next(feed)["metadata"] == {"tapledger-reason": ["bad_token"]}


def test_the_server_starts_and_goes_on_while_the_provider_is_down(serve, own_provider, tmp_path):
    key = new_key(tmp_path / "key")
    token = own_provider.start(key).token("root")
    unknown = own_provider.made_token({"kid": "other"})
    own_provider.stop()
    server = serve(*HTTP, *own_provider.flags)
    web = Web(server, token)
    assert failure(web.post("GetSession")) == (503, "unavailable", "provider_unreachable")
    assert server.metrics()["openid_unreachable"] and "cannot be fetched" in server.log.read_text()
    own_provider.start(key)
    assert web.reason("GetSession") == "ok" and not server.metrics()["openid_unreachable"]
    own_provider.stop()
    assert Web(server, unknown).reason("GetSession") == "provider_unreachable"
    assert web.reason("GetSession") == "ok"


def test_an_issuer_that_is_not_the_providers_own_name_is_logged(serve, provider):
    server = serve(*HTTP, "--oidc-issuer", provider.issuer + "/", "--oidc-audience", AUDIENCE)
    wait_for(lambda: "--oidc-issuer must be exactly that" in server.log.read_text())


def test_keys_over_https_need_a_certificate_that_is_trusted(serve, provider, tmp_path):
    cli("certs", "--dir", tmp_path)
    keys = json.loads(fetch(f"{provider.issuer}/jwks")[1])
    keys["keys"][0]["alg"] = "PS256"

    class Documents(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(
                keys if self.path == "/keys" else {"issuer": issuer, "jwks_uri": f"{issuer}/keys"}
            ).encode())

    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "server.pem", tmp_path / "server.key")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Documents) as site:
        site.socket = tls.wrap_socket(site.socket, server_side=True)
        issuer = f"https://localhost:{site.server_port}"
        threading.Thread(target=site.serve_forever, daemon=True).start()
        token = provider.made_token({"alg": "PS256"}, iss=issuer)
        flags = (*HTTP, "--oidc-issuer", issuer, "--oidc-audience", AUDIENCE)
        reasons = [Web(serve(*flags, *trust), token).reason("GetSession")
                   for trust in ((), ("--oidc-ca", tmp_path / "ca.pem"))]
        site.shutdown()
    assert reasons == ["provider_unreachable", "ok"]


def test_certificates_and_tokens_work_side_by_side(serve, provider, tmp_path):
    staff = Staff(serve, tmp_path, [], *HTTP, *provider.flags)
    maud = provider.token("maud")
    for token, identity, name in ((maud, "", "maud"), (None, "admin/ops", "ops"),
                                  (maud, "admin/ops", "maud")):
        assert Web(staff.server, token, tls_as(staff.certs, identity)).GetSession()["name"] == name
    assert Web(staff.server, "bad", tls_as(staff.certs, "admin/ops")).reason("GetSession") == (
        "bad_token")
    assert Web(staff.server, None, tls_as(staff.certs)).reason("GetSession") == "no_token"
    assert staff.admin.GetSession().name == "ops"
