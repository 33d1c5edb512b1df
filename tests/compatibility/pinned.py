"""Read what a release's folder pins, and compare today's answers with it."""

import json
import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from helpers import ROOT

RELEASES = {name: Path(__file__).with_name(name) for name in ("e6ca8ff", "f0b34fc")}


def pinned(release, name):
    return json.loads((RELEASES[release] / name).read_text())


def holds(new, old, same=lambda new, old: new == old):
    """Tell whether `new` has all that `old` has. Its mappings may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key], same) for key in old)
    if isinstance(old, list) and same is alike and _is_polygon(old):
        return _is_polygon(new)
    if isinstance(old, list):
        return len(new) == len(old) and all(
            holds(*pair, same) for pair in zip(new, old, strict=True)
        )
    return same(new, old)


def _is_polygon(points):
    return {type(each) is list and (*map(type, each),) for each in points} == {(float, float)}


def alike(new, old):
    """Compare two values of an answer. Confidences, places and messages may change."""
    is_message = isinstance(old, str) and old.endswith(".")
    return type(new) is type(old) and (isinstance(old, float) or is_message or new == old)


@contextmanager
def served(program, *arguments):
    """Start `pad` or `review`. Yield a function from a path and a body to a status and an answer.

    An answer is JSON, or else the name of its media type.
    """

    def ask(path, body=None):
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(address + path, data, {"Content-Type": "application/json"})
        try:
            response = opener.open(request)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            kind = response.headers.get_content_type()
            return response.status, json.load(response) if kind == "application/json" else kind

    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [ROOT / "bin" / program, "--port=0", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip().removesuffix("/")
            yield ask
        finally:
            server.terminate()


def replay(exchanges, program, *arguments):
    with served(program, *arguments) as ask:
        for exchange in exchanges:
            status, answer = ask(exchange["path"], exchange["body"])
            assert status == exchange["status"], exchange["path"]
            assert holds(answer, exchange["answer"], alike), answer
