"""Findings as JSON beside their figures, so that the report can be built from several runs."""

import json
from pathlib import Path
from typing import Any

from bridge.core.errors import InputError, one_line
from experiments.catalogue import EXPERIMENTS
from experiments.findings import Claim, Findings, Item, Table
from spikevision.storage import atomically


def _path(name: str, folder: Path) -> Path:
    return folder / f"{name}.json"


def _to_json(item: Item) -> object:
    if isinstance(item, Table):
        return {"title": item.title, "header": list(item.header), "rows": item.cells()}
    if isinstance(item, str):
        return item
    caption, picture = item
    return {"caption": caption, "picture": picture.name}


def _from_json(item: Any, folder: Path) -> Item:
    if isinstance(item, str):
        return item
    return (item["caption"], folder / item["picture"]) if "picture" in item else Table(**item)


def save(findings: Findings) -> None:
    content = {name: getattr(findings, name) for name in ("quick", "finished", "failures", "duration_s")}
    content["items"] = list(map(_to_json, findings.items))
    content["claims"] = list(map(vars, findings.claims))
    with atomically(_path(findings.name, findings.folder)) as file:
        file.write(json.dumps(content, indent=1).encode())


def load(name: str, folder: Path) -> Findings:
    """Empty if the experiment has never run into this folder."""
    path = _path(name, folder)
    if not path.exists():
        return Findings(name, folder)
    try:
        content = json.loads(path.read_bytes())
        content["items"] = [_from_json(item, folder) for item in content["items"]]
        content["claims"] = [Claim(**claim) for claim in content["claims"]]
        return Findings(name, folder, **content)
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"cannot read {path} ({one_line(error)}); delete it, and run {name} again") from error


def load_all(folder: Path) -> list[Findings]:
    return [load(name, folder) for name in EXPERIMENTS]
