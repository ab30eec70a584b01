"""Results go to standard output; progress and messages to standard error."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spikevision.text import printable


def say(message: str) -> None:
    print(f"spikevision: {printable(message)}", file=sys.stderr, flush=True)


def describe_failure(path: Path, cause: str) -> str:
    return cause if path.name in cause else f"{path}: {cause}"


def report(as_json: bool, record: Mapping[str, Any], text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(json.dumps(record) if as_json else text.encode(encoding, "replace").decode(encoding), flush=True)
