"""HTTP requests past each stated limit, sent to a server under a cap on memory and on time."""
import gzip
import json
import os
import resource
import socket
from pathlib import Path

import pytest
from test_http import raw_post
from test_limits import MIB
from web import HTTP, Web, envelope, messages

# A sanitizer reserves far more than the cap.
pytestmark = pytest.mark.measures_memory

MEMORY = 512 * MIB
# Of the server's processor time, for one request. Unlike the wall clock, it ignores other tests.
SECONDS = 3
BINARY = {"Content-Type": "application/proto"}
GZIP = {"Content-Encoding": "gzip"}


class Capped(Web):
    """A server that may take MEMORY more than it has at its start."""

    def __init__(self, server):
        super().__init__(server)
        self.server = server
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA,
                         ((server.proc_status("VmData") << 10) + MEMORY,) * 2)
        resource.prlimit(server.process.pid, resource.RLIMIT_CPU, (20 * SECONDS,) * 2)

    def seconds(self):
        fields = Path(f"/proc/{self.server.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    def quickly(self, ask):
        before = self.seconds()
        answer = ask()
        assert self.seconds() - before < SECONDS
        return answer

    def refusal(self, method, body, headers=()):
        return self.quickly(lambda: json.load(self.post(method, body, headers))["message"])

    def status_of_raw(self, start, piece=b"", pieces=0):
        """The request never ends, so an answer shows that the server did not wait for that."""
        def ask():
            with socket.create_connection(("127.0.0.1", self.port), timeout=30) as raw:
                raw.sendall(start)
                for _ in range(pieces):
                    raw.sendall(piece)
                return int(raw.makefile("rb").readline().split()[1])

        return self.quickly(ask)


@pytest.fixture
def web(serve, monkeypatch):
    # Otherwise each thread keeps address space of its own, which the cap counts as memory.
    monkeypatch.setenv("MALLOC_CONF", "narenas:1")
    server = serve("--buffer-mib", 1, *HTTP)
    server.clock("2024-03-01 12:00")
    yield Capped(server)
    server.open("still-serving")


def field(number, content):
    size, prefix = len(content), bytes([number << 3 | 2])
    while size > 127:
        size, prefix = size >> 7, prefix + bytes([size & 127 | 128])
    return prefix + bytes([size]) + content


def test_a_head_or_a_body_past_its_limit_is_refused_before_it_ends(web):
    chunked = "Transfer-Encoding: chunked"
    letters = b"a" * MIB
    chunk = b"100000\r\n" + letters + b"\r\n"
    for status, start, piece, pieces in [
            (431, b"POST /", letters, 8),
            (431, b"POST / HTTP/1.1\r\nLong: ", letters, 8),
            (431, b"POST / HTTP/1.1\r\n", b"A: a\r\n" * 100_000, 8),
            (431, raw_post("GetStatus", chunked, body=b"1;"), letters, 8),
            (431, raw_post("GetStatus", chunked, body=b"0\r\n"), b"A: a\r\n" * 100_000, 8),
            (400, raw_post("SubmitTaps", f"Content-Length: {5 * MIB + 1}"), b"", 0),
            (429, raw_post("PublishTariff", f"Content-Length: {64 * MIB + 1}"), b"", 0),
            (429, raw_post("PublishTariff", f"Content-Length: {1 << 40}"), letters, 600),
            (400, raw_post("SubmitTaps", chunked, body=b""), b"1\r\n \r\n" * 1000 + chunk, 6),
            (429, raw_post("PublishTariff", chunked, body=b""), chunk, 600),
            (429, raw_post("PublishTariff", chunked, body=b"10000000000\r\n"), letters, 600)]:
        assert web.status_of_raw(start, piece, pieces) == status, start


def test_a_body_that_unpacks_past_its_limit_is_refused(web):
    four_gibibytes = gzip.compress(b" " * 16 * MIB) * 256
    assert f"limit of {5 * MIB} bytes" in web.refusal("SubmitTaps", four_gibibytes, GZIP)
    assert f"limit of {64 * MIB} bytes" in web.refusal("PublishTariff", four_gibibytes, GZIP)
    ending = web.quickly(lambda: next(messages(web.post(
        "WatchChanges", envelope(four_gibibytes, flags=1),
        {"Content-Type": "application/connect+json", "Connect-Content-Encoding": "gzip"}))))
    assert f"limit of {64 * MIB} bytes" in ending["error"]["message"]


def test_a_list_past_its_limit_is_refused_before_it_is_parsed(web):
    """Each request is within the limit on bytes, and most would take gigabytes as a message."""
    objects = b"{}," * 20_000_000 + b"{}"
    for method, body, headers, words in [
            ("SubmitTaps", field(1, b"") * 2_600_000, BINARY, "taps: has over 10000 items"),
            ("SubmitTaps", b'{"taps":[%s]}' % objects[-5_000_000:], {},
             "taps: has over 10000 items"),
            ("RetryTaps", field(2, b"\1" * 60_000_000), BINARY,
             "review_numbers: has over 1000 items"),
            ("ImportServices", field(2, b"") * 30_000_000, BINARY, "services: has over 1000 items"),
            ("ImportServices", field(2, b"") + field(2, field(5, b"") * 30_000_000), BINARY,
             "services[1].calls: has over 1000 items"),
            ("ImportServices", b'{"services":[{},{"calls":[%s]}]}' % objects, {},
             "services[1].calls: has over 1000 items"),
            ("ImportServices", b'{"completeDates":[%s""]}' % (b'"",' * 20_000_000), {},
             "complete_dates: has over 1000 items")]:
        assert web.refusal(method, body, headers) == words


def test_a_list_at_its_limit_is_taken(web):
    assert len(web.SubmitTaps(taps=[{}] * 10_000)["results"]) == 10_000
    assert web.post("SubmitTaps", field(1, b"") * 10_000, BINARY).status == 200
    # What is inside a text is no list.
    assert len(web.SubmitTaps(taps=[{"cardId": '\\"[' + "," * 20_000}])["results"]) == 1
    web.BatchOpenCards(cards=[{"cardId": f"card-{n}", "kind": "CARD_KIND_PERSONAL"}
                              for n in range(1000)])
