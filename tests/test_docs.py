import json
import re
import shlex
import shutil

import pytest

from bridge.core.parameters import shown
from spikevision.catalogue import NETWORKS
from tests.helpers import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("spikevision ")]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python") or commands(p)], ids=lambda page: page.name)
def test_examples_run(capfd, page, photo_file, monkeypatch):
    monkeypatch.chdir(photo_file.parent)
    (photo_file.parent / "gallery").mkdir()
    shutil.copy(photo_file, "gallery/portrait.png")
    shutil.copy(photo_file, "other.png")
    for block in blocks(page, "python"):
        exec(block, {})
    for command in commands(page):
        assert cli(capfd, *command).status == 0, command


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    notebook, names = ROOT / "docs/tutorial.ipynb", {}
    for cell in json.loads(notebook.read_text())["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            exec(source, names)
        else:
            assert all(leads_somewhere(notebook.parent, None, link) for link in re.findall(r"\]\(([^)]+)", source))
    names["plt"].close("all")
    assert (tmp_path / "edges.nir").exists()


def leads_somewhere(folder, page, link):
    name, _, anchor = link.partition("#")
    target = folder / name if name else page
    if not (target.exists() and anchor):
        return target.exists()
    headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
    return anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    assert [link for link in re.findall(r"\]\(([^)]+)", prose) if not leads_somewhere(page.parent, page, link)] == []


def test_the_pages_that_the_code_cites_exist():
    folders = "bridge", "lava_procs", "brian_models", "spikevision", "experiments"
    texts = (path.read_text() for folder in folders for path in (ROOT / folder).rglob("*.py"))
    cited = {link for text in texts for link in re.findall(r"docs/\w+\.md(?:#[\w-]+)?", text)}
    assert cited and [link for link in cited if not leads_somewhere(ROOT, None, link)] == []


@pytest.mark.parametrize("network", NETWORKS)
def test_each_page_lists_the_parameters_and_their_defaults(network):
    page, kind = (ROOT / f"docs/{network}.md").read_text(), NETWORKS[network].parameters
    presets = [vars(kind.from_preset(preset)) for preset in kind.PRESETS]
    for name in kind.specs():
        assert f"| `{name}` | {' | '.join(shown(values[name]) for values in presets)} |" in page
