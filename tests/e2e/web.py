"""A Connect client over Python's own HTTP library, and a real OpenID Connect provider."""
import base64
import gzip
import hashlib
import http.client
import http.cookiejar
import json
import re
import secrets
import ssl
import struct
import subprocess
import time
import urllib.error
import urllib.parse
import urllib.request
from functools import cache

from harness import METHODS
from processes import ROOT, free_port, start

CONSOLE = ROOT / "console"
AUDIENCE = "urn:tapledger"
HTTP = ("--http", "127.0.0.1:0")


@cache
def console_with_packages():
    subprocess.run([CONSOLE / "tools/install"], check=True)
    return CONSOLE


def path_of(method):
    return f"/{METHODS[method].containing_service.full_name}/{method}"


def envelope(message, flags=0):
    return struct.pack(">BI", flags, len(message)) + message


def messages(response):
    """The JSON messages of a stream as they come, the one that ends it included."""
    while prefix := response.read(5):
        flags, size = struct.unpack(">BI", prefix)
        data = response.read(size)
        yield json.loads(gzip.decompress(data) if flags & 1 else data)


class Web:
    """Each unary method as an attribute, which takes the request's fields and gives JSON."""

    def __init__(self, server, token=None, tls=None):
        self.address = re.search(r'http="([^"]+)"', server.log.read_text())[1]
        self.port = int(self.address.rpartition(":")[2])
        self.url = f"https://localhost:{self.port}" if tls else f"http://{self.address}"
        self.token = token
        self.tls = tls

    def connect(self):
        if self.tls:
            return http.client.HTTPSConnection("localhost", self.port, timeout=60, context=self.tls)
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    def send(self, verb, path, body=None, headers=(), connection=None):
        connection = connection or self.connect()
        bearer = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        connection.request(verb, path, body, {**bearer, **dict(headers)})
        return connection.getresponse()

    def get(self, path, headers=()):
        return self.send("GET", path, headers=headers)

    def post(self, method, body=b"{}", headers=(), connection=None):
        return self.send("POST", path_of(method), body,
                         {"Content-Type": "application/json", **dict(headers)}, connection)

    def open_stream(self, method, headers=(), **fields):
        return self.post(method, envelope(json.dumps(fields).encode()),
                         {"Content-Type": "application/connect+json", **dict(headers)})

    def attempt(self, method, **fields):
        """"ok" or the error's reason, and the answer or the error; of a stream, its first."""
        if METHODS[method].server_streaming:
            with self.open_stream(method, **fields) as response:
                first = next(messages(response))
            return first.get("metadata", {"tapledger-reason": ["ok"]})["tapledger-reason"][0], first
        if "request_id" in METHODS[method].input_type.fields_by_name:
            fields.setdefault("request_id", secrets.token_hex(8))
        response = self.post(method, json.dumps(fields).encode())
        return response.getheader("tapledger-reason", "ok"), json.load(response)

    def reason(self, method, **fields):
        return self.attempt(method, **fields)[0]

    def __getattr__(self, method):
        if method not in METHODS:
            raise AttributeError(method)

        def call(**fields):
            reason, answer = self.attempt(method, **fields)
            assert reason == "ok", answer
            return answer

        return call


def failure(response):
    """The HTTP status, the code and the reason of a unary call that has failed."""
    return response.status, json.load(response)["code"], response.getheader("tapledger-reason")


def tls_as(certs, identity="", trusting=None):
    context = ssl.create_default_context(cafile=(trusting or certs) / "ca.pem")
    if identity:
        own = certs / identity.replace("/", "-")
        context.load_cert_chain(f"{own}.pem", f"{own}.key")
    return context


def base64url(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def new_key(path, kind="RSA"):
    option = "rsa_keygen_bits:2048" if kind == "RSA" else "ec_paramgen_curve:P-256"
    subprocess.run(["openssl", "genpkey", "-quiet", "-algorithm", kind, "-pkeyopt", option,
                    "-out", path], check=True)
    return path


class Provider:
    """npm's oidc-provider. `users` gives each person's claims."""

    # The code is read from the redirect, which nothing follows.
    REDIRECT = "http://127.0.0.1/signed-in"

    def __init__(self, users):
        self.users = users
        self.port = free_port()
        self.issuer = f"http://127.0.0.1:{self.port}"
        self.flags = ["--oidc-issuer", self.issuer, "--oidc-audience", AUDIENCE,
                      "--oidc-client-id", "console"]
        self.process = None

    def start(self, *keys):
        """Starts it, or starts it again. The first key signs."""
        self.stop()
        self.keys = keys
        self.process = start(
            ["node", console_with_packages() / "tools/oidc-provider.js", "--port", self.port,
             "--redirect", self.REDIRECT, "--users", json.dumps(self.users),
             *(word for key in keys for word in ("--key", key))], stdout=subprocess.PIPE)
        assert any(line.startswith('{"issuer"') for line in self.process.stdout)
        return self

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def sign_in(self, user, **parameters):
        """The tokens that the authorization code flow with PKCE gives."""
        class StopAtRedirect(urllib.request.HTTPRedirectHandler):
            def redirect_request(self, request, file, code, message, headers, url):
                if not url.startswith(Provider.REDIRECT):
                    return super().redirect_request(request, file, code, message, headers, url)

        browser = urllib.request.build_opener(
            StopAtRedirect, urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar()))
        form = urllib.parse.urlencode
        client = {"client_id": "console", "redirect_uri": self.REDIRECT}
        verifier = secrets.token_urlsafe(40)
        page = browser.open(f"{self.issuer}/auth?" + form({
            **client, **parameters, "response_type": "code", "scope": "openid",
            "code_challenge": base64url(hashlib.sha256(verifier.encode()).digest()),
            "code_challenge_method": "S256"}))
        try:
            browser.open(page.url, form({"login": user}).encode())
            raise AssertionError(f"the provider does not know {user}")
        except urllib.error.HTTPError as redirect:
            (code,) = re.findall(r"[?&]code=([^&]+)", redirect.headers["Location"])
        return json.load(browser.open(f"{self.issuer}/token", form({
            **client, "grant_type": "authorization_code", "code": code,
            "code_verifier": verifier}).encode()))

    def token(self, user):
        return self.sign_in(user)["access_token"]

    def made_token(self, header=(), key=None, **claims):
        """An admin's token, signed here with the provider's RSA key. None leaves a member out."""
        with urllib.request.urlopen(f"{self.issuer}/jwks") as published:
            header = {"alg": "RS256", "kid": json.load(published)["keys"][0]["kid"], **dict(header)}
        claims = {"iss": self.issuer, "aud": AUDIENCE, "sub": "root", "roles": ["admin"],
                  "exp": time.time() + 600, **claims}
        signed = ".".join(
            base64url(json.dumps({k: v for k, v in part.items() if v is not None}).encode())
            for part in (header, claims))
        padding = ["-sigopt", "rsa_padding_mode:pss", "-sigopt", "rsa_pss_saltlen:digest"]
        signature = subprocess.check_output(
            ["openssl", "dgst", "-sha256", "-sign", key or self.keys[0],
             *(padding if header["alg"] == "PS256" else [])], input=signed.encode())
        return f"{signed}.{base64url(signature)}"
