import json
import shutil

import pytest
from google.protobuf.json_format import MessageToDict
from harness import ROOT, cli


def known_part(answer, kept):
    """`answer` without the fields that came after the release that gave `kept`."""
    if isinstance(answer, dict) and isinstance(kept, dict):
        return {key: known_part(answer.get(key), value) for key, value in kept.items()}
    if isinstance(answer, list) and isinstance(kept, list) and len(answer) == len(kept):
        return [known_part(*pair) for pair in zip(answer, kept)]
    return answer


@pytest.mark.parametrize("kept", sorted((ROOT / "tests/formats").iterdir()), ids=lambda it: it.name)
def test_a_store_of_a_released_format_opens_whole(kept, serve, tmp_path):
    store = shutil.copytree(kept / "store", tmp_path / "store")
    cli("verify", "--data", store)
    server = serve(folder=store)
    for line in (kept / "answers.jsonl").read_text().splitlines():
        method, fields, answer = json.loads(line)
        given = MessageToDict(getattr(server, method)(**fields))
        assert known_part(given, answer) == answer, method
