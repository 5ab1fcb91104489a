"""A client that is generated from the protos, and shorthands over it."""
import atexit
import importlib
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from datetime import datetime
from zoneinfo import ZoneInfo

import grpc
from processes import PROGRAM, ROOT, ServerProcess, start

GENERATED = tempfile.mkdtemp(prefix="tapledger-stubs-")
atexit.register(shutil.rmtree, GENERATED)
PROTOS = sorted((ROOT / "proto/tapledger/v1").glob("*.proto"))
subprocess.run(["protoc", f"-I{ROOT}/proto", f"--python_out={GENERATED}", f"--grpc_out={GENERATED}",
                "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin", *PROTOS], check=True)
sys.path.insert(0, GENERATED)
MODULES = [importlib.import_module(f"tapledger.v1.{path.stem}_pb2") for path in PROTOS]
METHODS = {method.name: method for module in MODULES
           for service in module.DESCRIPTOR.services_by_name.values() for method in service.methods}
for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
    del os.environ[variable]

IBAN = "NL91ABNA0417164300"
counter = itertools.count(1)


def message_class(descriptor):
    return next(getattr(module, descriptor.name) for module in MODULES
                if hasattr(module, descriptor.name))


def name(message, field):
    """The short name of an enum field's value, such as "ok"."""
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    prefix = len(enum.values[0].name) - len("UNSPECIFIED")
    return enum.values_by_number[getattr(message, field)].name[prefix:].lower()


def outcome(response):
    return name(response.result, "outcome")


def at(text):
    """"2024-03-05 08:00" in Amsterdam; or only "08:00", on Monday 4 March 2024."""
    local = datetime.fromisoformat(text if len(text) > 8 else f"2024-03-04 {text}")
    return {"seconds": int(local.replace(tzinfo=ZoneInfo("Europe/Amsterdam")).timestamp())}


def tap(card, text, **fields):
    """ "08:00 in ns ut", or "2024-03-05 08:00 ask connexxion 1 akker"."""
    time, way, operator, line, stop = re.fullmatch(
        r"(.*\d) (in|out|ask) (\S+) (?:(\S+) )?(\S+)", text.strip()).groups()
    identity = {} if "device_id" in fields else {"tap_id": f"tap-{next(counter)}"}
    return {"card_id": card, "time": at(time), "operator_id": operator, "line": line, "stop": stop,
            "direction": "DIRECTION_OUT" if way == "out" else "DIRECTION_IN", "asks": way == "ask",
            **identity, **fields}


def cli(*arguments, code=0, program=PROGRAM, **options):
    """What the program prints, on standard error too if it is to fail."""
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True,
                          timeout=300, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + (done.stderr if code else "")


def start_load(address, *flags):
    return start([PROGRAM, "load", "--server", address, "--json", *flags], stdout=subprocess.PIPE)


def assert_all_taps_are_there_once(load):
    result = json.loads(load.communicate(timeout=300)[0])
    assert load.returncode == 0 and result["cards_checked"] > 0
    assert (result["refused"], result["missing"], result["surplus"]) == (0, 0, 0)
    return result


def error_of(call, *arguments, **fields):
    """The code, the reason and the message of a call that must fail."""
    try:
        answer = call(*arguments, **fields)
        if isinstance(answer, grpc.Call):
            list(answer)
    except grpc.RpcError as error:
        reason = dict(error.trailing_metadata() or ()).get("tapledger-reason")
        return error.code().name, reason, error.details()
    raise AssertionError("the call did not fail")


class Api:
    """Each method of the API as an attribute, which takes the request's fields."""

    def __init__(self, channel):
        self.channel = channel

    def stub(self, method_name):
        method = METHODS[method_name]
        kind = self.channel.stream_stream if method.client_streaming else (
            self.channel.unary_stream if method.server_streaming else self.channel.unary_unary)
        return kind(f"/{method.containing_service.full_name}/{method_name}",
                    lambda request: request.SerializeToString(),
                    message_class(method.output_type).FromString)

    def request(self, method_name, **fields):
        kind = METHODS[method_name].input_type
        if "request_id" in kind.fields_by_name:
            fields.setdefault("request_id", f"request-{next(counter)}")
        return message_class(kind)(**fields)

    def __getattr__(self, method_name):
        if method_name not in METHODS:
            raise AttributeError(method_name)
        return lambda metadata=None, **fields: self.stub(method_name)(
            self.request(method_name, **fields), timeout=120, metadata=metadata)

    def pages(self, method_name, items, **fields):
        found, token = [], ""
        while True:
            page = getattr(self, method_name)(page_token=token, **fields)
            found += getattr(page, items)
            if not (token := page.next_page_token):
                return found

    def clock(self, time):
        self.AdvanceClock(clock_time=at(time))

    def open(self, card, kind="personal", cents=None):
        cents = (0 if kind in ("bank", "postpaid") else 10000) if cents is None else cents
        opened = self.OpenCard(card_id=card, kind=f"CARD_KIND_{kind.upper()}", amount_cents=cents)
        assert outcome(opened) == "ok"

    def send(self, *taps):
        return [name(result, "outcome") for result in self.SubmitTaps(taps=taps).results]

    def travel(self, card, taps):
        """Taps with semicolons between them. The clock follows them."""
        sent = [tap(card, text) for text in taps.split(";")]
        return [name(self.SubmitTaps(taps=[it], clock_time=it["time"]).results[0], "outcome")
                for it in sent]

    def balance(self, card):
        return self.GetCard(card_id=card).card.balance_cents

    def trips(self, card):
        return [(name(trip, "status"), trip.fare_cents)
                for trip in self.pages("ListTrips", "trips", card_id=card)]


class Server(ServerProcess, Api):
    def await_serving(self):
        ServerProcess.await_serving(self)
        self.channel = grpc.insecure_channel(
            self.address, [("grpc.use_local_subchannel_pool", 1)])

    def stop(self, how=15):
        # An idle Python channel does not answer the server's goodbye, which would wait for it.
        self.channel.close()
        return ServerProcess.stop(self, how)

    def cli(self, *arguments, **options):
        return cli(*arguments, "--server", self.address, **options)

    def restart(self, how=9):
        self.stop(how)
        self.start()

    def verify(self):
        assert self.stop() == 0
        return cli("verify", "--data", self.data)
