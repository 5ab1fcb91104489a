"""Writes the pages of the manual that are made from the protos and from the program's help."""
import re
import subprocess
import sys
from typing import Any, Iterator

from google.protobuf import descriptor_pb2  # type: ignore[import]

sys.dont_write_bytecode = True
from processes import BUILD, PROGRAM, ROOT  # noqa: E402

API_HEAD = """# The API

Made from the comments in [`proto/`](../proto/tapledger/v1) by `./dev format`. All is in the
package `tapledger.v1`. [Writing a client](clients.md) covers errors, retries, paging and limits. An
admin may call every method.
"""
COMMANDS_HEAD = """# The commands

Made from `tapledger --help` by `./dev format`. [Files](files.md) describes their input and output.

| exit code | meaning |
|---|---|
| 0 | Done. |
| 1 | Failed, as when the disk is full. |
| 2 | Bad input: a flag, a setting or a file. Unless it says so, nothing was changed. |
| 3 | The rules refused it. |
| 4 | No server takes it. It may have been done: repeat it with the `--request-id` that it names. |
| 5 | Data is damaged. |
"""
# These go with every command that calls a server, and are listed once.
CONNECTION = re.compile(
    r"^  (--server HOST:PORT +The server;|--ca FILE|--cert FILE|--key FILE"
    r"|--(connect|keepalive)-seconds N).*\n", re.MULTILINE)


def link(type_name: str) -> str:
    name = type_name.split(".")[-1]
    return f"[{name}](#{name.lower()})" if type_name.startswith(".tapledger") else name


def field_type(field: Any) -> str:
    scalar: str = descriptor_pb2.FieldDescriptorProto.Type.Name(field.type)[len("TYPE_"):].lower()
    return ("repeated " if field.label == field.LABEL_REPEATED else "") + (
        link(field.type_name) if field.type_name else scalar)


def describe_file(file: Any) -> Iterator[str]:
    source = (ROOT / "proto" / file.name).read_text().splitlines()
    places = {tuple(place.path): place for place in file.source_code_info.location}

    # A path is the field numbers and indexes that lead to a part of a FileDescriptorProto.
    def comment(*path: int) -> str:
        return " ".join(places[path].leading_comments.split()).replace("|", "\\|")

    def text(*path: int) -> str:
        span = places[path].span
        return " ".join(source[span[0]:span[2 if len(span) == 4 else 0] + 1])

    yield f"\n## {file.name.split('/')[-1]}"
    for s, service in enumerate(file.service):
        yield f"\n### {service.name}\n\n{comment(6, s)}\n\n| method | roles | |\n|---|---|---|"
        for m, method in enumerate(service.method):
            roles = ", ".join(re.findall(r"= ROLE_(\w+)", text(6, s, 2, m))).lower() or "admin"
            yield (f"| `{method.name}`({'stream ' * method.client_streaming}"
                   f"{link(method.input_type)}) → {'stream ' * method.server_streaming}"
                   f"{link(method.output_type)} | {roles} | {comment(6, s, 2, m)} |")
    for m, message in enumerate(file.message_type):
        yield f"\n### {message.name}\n\n{comment(4, m)}"
        if message.field:
            yield "\n| field | type | |\n|---|---|---|"
        for f, field in enumerate(message.field):
            required = "Required. " * ("(required)" in text(4, m, 2, f))
            yield f"| `{field.name}` | {field_type(field)} | {required}{comment(4, m, 2, f)} |"
    for e, enum in enumerate(file.enum_type):
        yield f"\n### {enum.name}\n\n{comment(5, e)}\n\n| value | |\n|---|---|"
        for v, value in enumerate(enum.value):
            yield f"| `{value.name}` | {comment(5, e, 2, v)} |"


def api_page() -> str:
    files = descriptor_pb2.FileDescriptorSet.FromString(
        (BUILD / "proto/api.descriptors").read_bytes()).file
    services = ", ".join(link(f".tapledger.{it.name}") for file in files for it in file.service)
    lines = [line for file in sorted(files, key=lambda it: (not it.service, it.name))
             for line in describe_file(file)]
    return "\n".join([API_HEAD, f"Services: {services}.", *lines, ""])


def helps(*words: str) -> Iterator[tuple[str, str]]:
    """Each command under `words` that has no subcommands, with its help."""
    text = subprocess.run([PROGRAM, *words, "--help"], check=True, text=True,
                          stdout=subprocess.PIPE).stdout
    listed = text.partition("\nSubcommands:\n")[2].split("\n\n")[0]
    subcommands = re.findall(r"^  ([a-z-]+) ", listed, re.MULTILINE)
    if not subcommands:
        yield " ".join(words), text
    for word in subcommands:
        yield from helps(*words, word)


def commands_page() -> str:
    commands = dict(helps())
    shared = "".join(match[0] for match in CONNECTION.finditer(commands["status"]))
    page = f"{COMMANDS_HEAD}\nEvery command that calls a server takes these:\n\n```\n{shared}```\n"
    for name, text in commands.items():
        summary, _, rest = CONNECTION.sub("", text).partition("\nUsage: ")
        rest = re.sub(r"  -h,--help.*\n", "", rest).replace("Options:\n\n", "").strip()
        page += f"\n## {name}\n\n{summary}\n\n```\n{rest}\n```\n"
    return page


def pages() -> dict[str, str]:
    return {"docs/api.md": api_page(), "docs/commands.md": commands_page()}


if __name__ == "__main__":
    for path, page in pages().items():
        (ROOT / path).write_text(page)
