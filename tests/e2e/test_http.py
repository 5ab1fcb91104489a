"""The API by the Connect protocol, with clients that are not ours."""
import base64
import gzip
import json
import socket
import subprocess

import pytest
from google.protobuf import json_format
from harness import METHODS, PROTOS, ROOT, at, message_class, tap
from processes import wait_for
from web import HTTP, Web, console_with_packages, envelope, failure, messages, path_of


@pytest.fixture
def server(serve):
    started = serve(*HTTP)
    started.clock("2024-03-01 12:00")
    started.open("a")
    return started


@pytest.fixture
def web(server):
    return Web(server)


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=60,
                          **options)


def curl(web, method, *arguments):
    done = run("curl", "-sS", "-w", "%{http_code}", "--json", *arguments, web.url + path_of(method))
    return int(done.stdout[-3:]), json.loads(done.stdout[:-3])


def test_it_is_off_unless_it_is_asked_for(serve):
    assert 'http=""' in serve().log.read_text()


def test_curl_sends_a_trip_and_a_change_that_is_done_once(server, web):
    taps = [{"cardId": "a", "tapId": way, "time": f"2024-03-04T{time}:00+01:00", "stop": stop,
             "operator_id": "ns", "direction": f"DIRECTION_{way}"}
            for time, way, stop in (("08:00", "IN", "ut"), ("08:30", "OUT", "asd"))]
    status, sent = curl(web, "SubmitTaps", json.dumps({"taps": taps, "clockTime": taps[1]["time"]}))
    assert (status, [it["outcome"] for it in sent["results"]]) == (200, ["OUTCOME_OK"] * 2)
    top_up = '{"requestId": "once", "cardId": "a", "amountCents": 500}'
    assert [curl(web, "TopUp", top_up)[1]["result"].get("repeat") for _ in range(2)] == [None, True]
    assert server.TopUp(request_id="once", card_id="a", amount_cents=500).result.repeat
    assert curl(web, "GetCard", '{"card_id": "a"}')[1]["card"]["balanceCents"] == "9750"


def test_every_method_answers_as_it_does_on_grpc(server, web):
    server.travel("a", "08:00 in ns ut; 08:30 out ns asd; 09:30 in ns asd")
    server.clock("2024-03-05 12:00")
    for method, descriptor in METHODS.items():
        if descriptor.server_streaming or method in ("Purge", "GetTraffic"):
            continue
        known = descriptor.input_type.fields_by_name
        fields = {key: value for key, value in {"card_id": "a", "trip_number": 2}.items()
                  if key in known}
        request = message_class(descriptor.input_type)(**fields)
        call = server.stub(method).future(request)
        binary = web.post(method, request.SerializeToString(),
                          {"Content-Type": "application/proto"})
        text = web.post(method, json_format.MessageToJson(request))
        if call.exception():
            for response in (binary, text):
                error = json.load(response)
                assert (error["code"].upper(), error["message"]) == (
                    call.code().name, call.details()), method
                assert ("tapledger-reason", response.getheader("tapledger-reason")) in (
                    call.trailing_metadata())
            continue
        answers = [call.result(), type(call.result()).FromString(binary.read()),
                   json_format.Parse(text.read(), type(call.result())())]
        assert answers[0] == answers[1] == answers[2], method
        assert int(text.getheader("tapledger-position")) > 0


def test_an_error_has_its_reason_in_the_details_too(web):
    status, error = curl(web, "GetCard", '{"cardId": "stranger"}')
    (detail,) = error["details"]
    assert (status, error["code"], detail["type"]) == (404, "not_found", "google.rpc.ErrorInfo")
    assert base64.b64decode(detail["value"] + "==") == b"\n\x0cUNKNOWN_CARD\x12\ttapledger"


def test_buf_curl_calls_a_method_and_reads_a_feed(web):
    def buf(method, request):
        return run(console_with_packages() / "node_modules/.bin/buf", "curl", "--schema",
                   ROOT / "proto", "-d", json.dumps(request), web.url + path_of(method))

    assert json.loads(buf("GetCard", {"cardId": "a"}).stdout)["card"]["balanceCents"] == "10000"
    assert json.loads(buf("GetCard", {"cardId": "b"}).stderr)["code"] == "not_found"
    feed = buf("WatchChanges", {"fromOldest": True, "untilNow": True})
    assert feed.returncode == 0 and "CARD_CHANGE_OPENED" in feed.stdout, feed.stderr


@pytest.mark.parametrize("form", ["json", "binary"])
def test_connect_web_calls_a_method_and_reads_a_feed(web, tmp_path, form):
    subprocess.run(["protoc", f"-I{ROOT}/proto", "--include_imports", "-o", tmp_path / "api",
                    *PROTOS], check=True)

    def call(method, **request):
        done = run("node", console_with_packages() / "tools/connect-call.js", tmp_path / "api",
                   web.url, form, path_of(method)[1:], json.dumps(request))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    assert call("ListStops") == {"answers": [web.ListStops()]}
    error = call("GetCard", cardId="b")["error"]
    assert (error["code"], error["reason"]) == (5, "unknown_card")
    assert b"UNKNOWN_CARD" in bytes(dict(error["details"])["google.rpc.ErrorInfo"])
    feed = call("WatchChanges", fromOldest=True, untilNow=True)
    assert "error" not in feed and "CARD_CHANGE_OPENED" in json.dumps(feed)
    assert call("WatchChanges", cursor="bad")["error"]["code"] == 3


def test_a_feed_sends_what_happens_later_and_ends_with_its_client_or_its_server(server, web):
    left = web.open_stream("WatchDenyList")
    kept = messages(web.open_stream("WatchDenyList"))
    assert next(messages(left))["reset"] and next(kept)["reset"]
    server.BlockCard(card_id="a")
    assert '"a"' in json.dumps(next(kept))
    assert server.metrics()["open_streams"] == 2
    left.close()
    wait_for(lambda: server.metrics()["open_streams"] == 1)
    server.process.terminate()
    assert [it["metadata"] for it in kept] == [{"tapledger-reason": ["stopping"]}]
    assert server.stop() == 0


def test_a_time_out_ends_a_feed(web):
    *_, end = messages(web.open_stream("WatchDenyList", {"Connect-Timeout-Ms": "200"}))
    assert end["error"]["code"] == "deadline_exceeded"


def test_gzip_goes_both_ways(web):
    plain = web.post("ListStops").read()
    packed = web.post("ListStops", gzip.compress(b"{}"),
                      {"Content-Encoding": "gzip", "Accept-Encoding": "br, gzip"})
    assert gzip.decompress(packed.read()) == plain
    assert web.post("ListStops", headers={"Accept-Encoding": "gzip;q=0"}).read() == plain
    cards = [{"cardId": f"card-{n}", "kind": "CARD_KIND_PERSONAL"} for n in range(50)]
    web.BatchOpenCards(cards=cards)
    feed = web.post("WatchChanges", envelope(gzip.compress(b'{"fromOldest":true,"untilNow":true}'),
                                             flags=1),
                    {"Content-Type": "application/connect+json",
                     "Connect-Content-Encoding": "gzip", "Connect-Accept-Encoding": "gzip"})
    assert feed.peek(1)[0] == 1
    assert "card-49" in json.dumps(list(messages(feed)))


def test_a_bad_request_is_told_what_is_wrong(web):
    stream = {"Content-Type": "application/connect+json"}
    for method, body, headers, status, words in [
            ("GetCard", b'{"card": "a"}', {}, 400, "card: Cannot find field"),
            ("GetCard", b'{"cardId": "a"', {}, 400, "JSON"),
            ("GetCard", b'{"cardId": "a"} {}', {}, 400, "JSON"),
            ("GetCard", b'["a"]', {}, 400, "JSON"),
            ("GetCard", b'{"cardId": "\xff"}', {}, 400, "UTF-8"),
            ("GetCard", b'{"cardId": ' + b"[" * 10_000, {}, 400, "JSON"),
            ("GetCard", b"", {}, 400, "card_id"),
            ("TopUp", b'{"amountCents": 1.5}', {}, 400, "1.5"),
            ("OpenCard", b'{"kind": "gold"}', {}, 400, "gold"),
            ("AdvanceClock", b'{"clockTime": "2024-03-04 08:00"}', {}, 400, "2024-03-04 08:00"),
            ("GetCard", b"\xff", {"Content-Type": "application/proto"}, 400, "GetCardRequest"),
            ("GetCard", b"{}", {"Content-Type": "text/plain"}, 415, "application/json"),
            ("GetCard", b"{}", stream, 415, "application/json"),
            ("GetCard", b"{}", {"Content-Encoding": "br"}, 501, "gzip"),
            ("GetCard", b"{}", {"Content-Encoding": "gzip"}, 400, "damaged"),
            ("GetCard", b"{}", {"Connect-Protocol-Version": "2"}, 400, "must be 1"),
            ("GetCard", b"{}", {"Connect-Timeout-Ms": "-1"}, 400, "Connect-Timeout-Ms"),
            ("GetStatus", b"{}", {"tapledger-position": "x"}, 400, "not a number"),
            ("SubmitTaps", gzip.compress(b" " * 6_000_000), {"Content-Encoding": "gzip"}, 400,
             "over the limit of 5242880"),
            ("SubmitTaps", b" " * 6_000_000, {}, 400, "over the limit of 5242880"),
            ("SubmitTaps", iter([b" " * 1_000_000] * 6), {}, 400, "over the limit of 5242880"),
            ("WatchChanges", b"{}", {}, 415, "application/connect+json"),
            ("WatchChanges", b"{}", stream, 200, "one message"),
            ("WatchChanges", envelope(b"{}") * 2, stream, 200, "one message"),
            ("WatchChanges", envelope(b"{}", 1), stream, 200, "compressed"),
            ("StreamTaps", envelope(b"{}"), stream, 200, "SubmitTaps")]:
        response = web.post(method, body, headers)
        error = next(messages(response))["error"] if status == 200 else json.load(response)
        assert response.status == status and words in error["message"], (method, headers, error)
    assert failure(web.send("POST", "/tapledger.v1.CardService/Nope")) == (
        404, "unimplemented", "unknown_method")
    assert web.get(path_of("GetStatus")).getheader("Allow") == "POST"
    assert web.send("DELETE", "/").status == 405


def answer_to(web, data):
    with socket.create_connection(("127.0.0.1", web.port), timeout=60) as raw:
        raw.sendall(data)
        return raw.makefile("rb").read()


def raw_post(method, *headers, body=b"{}", version="1.1"):
    lines = [f"POST {path_of(method)} HTTP/{version}", "Host: localhost",
             f"Content-Type: application/{'connect+' * METHODS[method].server_streaming}json",
             *headers, "", ""]
    return "\r\n".join(lines).encode() + body


def test_it_speaks_http_1_whole(web, tmp_path):
    connection = web.connect()
    for body in (b'{"cardId": "b"}', iter([b'{"card', b'Id": "a"}']), b"{}" + b" " * 100_000):
        response = web.post("GetCard", body, connection=connection)
        assert response.read() and not response.will_close
    one = raw_post("GetStatus", "Content-Length: 2")
    last = raw_post("GetStatus", "Content-Length: 2", "Connection: close")
    assert answer_to(web, one + one + last).count(b"HTTP/1.1 200 OK") == 3
    request = envelope(b'{"fromNow": true, "untilNow": true}')
    assert answer_to(web, raw_post("WatchChanges", f"Content-Length: {len(request)}", body=request,
                                   version="1.0")).endswith(envelope(b"{}", flags=2))
    (tmp_path / "long").write_text('{"cardId": "a"}' + " " * 100_000)
    assert curl(web, "GetCard", f"@{tmp_path}/long", "-H", "Expect: 100-continue",
                "--expect100-timeout", 600)[0] == 200
    for data, status in [
            (b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", b"400"),
            (raw_post("GetStatus", "Content-Length: 2", "Content-Length: 3"), b"400"),
            (raw_post("GetStatus", "Content-Length: 2", "Transfer-Encoding: chunked"), b"400"),
            (raw_post("GetStatus", "Transfer-Encoding: chunked", body=b"zz\r\n"), b"400"),
            (raw_post("GetStatus", "Transfer-Encoding: chunked", body=b"0\r\nA: " + b"a" * 99_000),
             b"431"),
            (raw_post("GetStatus", "Long: " + "a" * 100_000), b"431"),
            (raw_post("GetStatus", f"Content-Length: {2 ** 62}"), b"429")]:
        assert answer_to(web, data).split()[1] == status, data[:200]


def test_slow_and_idle_clients_hold_up_nobody_and_cost_no_thread(server, web):
    server.send(*(tap(f"card-{n}", "2024-03-01 08:00 in ns ut") for n in range(5000)))
    threads = server.proc_status("Threads")
    whole = raw_post("GetStatus", "Content-Length: 2", "Connection: close")
    feed = envelope(b'{"fromOldest": true}')
    openings = [b"", whole[:20], whole[:-1], raw_post("GetStatus", "Content-Length: 100000")] * 150
    stalled = []
    for data in openings + [raw_post("WatchChanges", f"Content-Length: {len(feed)}",
                                     body=feed)] * 6:
        stalled.append(socket.socket())
        stalled[-1].setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stalled[-1].connect(("127.0.0.1", web.port))
        stalled[-1].sendall(data)
    assert web.TopUp(card_id="a", amount_cents=100)["card"]["balanceCents"] == "10100"
    assert server.metrics()["http_connections"] >= len(stalled)
    assert server.proc_status("Threads") < threads + 10
    for slow, sent in zip(stalled, openings[:3]):
        slow.sendall(whole[len(sent):])
        assert slow.makefile("rb").readline() == b"HTTP/1.1 200 OK\r\n"
    assert server.stop() == 0


def test_at_the_limit_on_connections_the_longest_idle_one_makes_room(serve, tmp_path, server):
    limited = tmp_path / "limited"
    limited.write_text(f'#!/bin/sh\nulimit -n 200\nexec {server.program} "$@"\n')
    limited.chmod(0o755)
    web = Web(serve(*HTTP, program=limited))
    feed = messages(web.open_stream("WatchDenyList"))
    next(feed)
    idle = [socket.create_connection(("127.0.0.1", web.port), timeout=30) for _ in range(300)]
    web.OpenCard(card_id="a", kind="CARD_KIND_PERSONAL")
    web.BlockCard(card_id="a")
    assert idle[0].recv(1) == b"" and '"a"' in json.dumps(next(feed))


def test_a_standby_reads_and_names_the_leader(lone_postgres, serve):
    leader, standby = (serve("--journal", lone_postgres.url(), *HTTP) for _ in range(2))
    leader.AdvanceClock(clock_time=at("12:00"))
    body = b'{"requestId": "1", "cardId": "a", "kind": "CARD_KIND_PERSONAL"}'
    refused = Web(standby).post("OpenCard", body)
    assert refused.getheader("tapledger-leader") == leader.address
    assert failure(refused) == (503, "unavailable", "not_leader")
    position = Web(leader).post("OpenCard", body).getheader("tapledger-position")
    web = Web(standby)
    connection = web.connect()
    late = web.post("GetStatus", headers={"tapledger-position": "999999",
                                          "Connect-Timeout-Ms": "100"}, connection=connection)
    assert failure(late)[:2] == (504, "deadline_exceeded")
    read = web.post("GetCard", b'{"cardId": "a"}', {"tapledger-position": position}, connection)
    assert json.load(read)["card"]["opened"]
