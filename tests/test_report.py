import re
import shutil
import sys
from importlib.util import find_spec
from typing import get_args

import numpy as np
import pytest

import spikevision as sv
from experiments import running, saved
from experiments.catalogue import EXPERIMENTS, SLOWEST
from experiments.findings import VERDICT_MEANINGS, Findings, Verdict, panels, verdict
from experiments.report import write_report


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([True], "yes"),
        ([np.True_, True, True], "yes"),
        ([True, True, np.False_], "partly"),
        ([False], "no"),
        ([np.False_, True, True], "no"),
    ],
)
def test_no_further_part_makes_up_for_a_failed_main_claim(parts, expected):
    assert verdict(*parts) == expected


@pytest.mark.parametrize("mistake", [0.01, float("nan"), [False, False], "no"])
def test_only_the_outcome_of_a_comparison_counts(mistake):
    with pytest.raises(TypeError, match="true or false"):
        verdict(mistake)


def test_the_report_explains_and_counts_every_verdict(tmp_path):
    findings = Findings("segment", tmp_path)
    for outcome in ("not tested", "not tested", "no"):
        findings.claim("A claim", "", "", "", outcome)
    with pytest.raises(sv.ParameterError, match="did you mean 'not tested'"):
        findings.claim("A claim", "", "", "", "untested")
    write_report([findings], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert set(VERDICT_MEANINGS) == set(get_args(Verdict))
    assert ">not tested</td><td>2</td><td>We did not measure" in page and ">yes</td><td>0</td>" in page


def test_every_listed_module_exists():
    modules = [module for each in EXPERIMENTS.values() for module in (each.scoring, each.timing) if module]
    assert all(find_spec(f"experiments.{module}") for module in modules) and set(SLOWEST) < set(EXPERIMENTS)


def test_the_contents_lead_to_each_experiment_and_say_how_it_went(tmp_path):
    done, failed = Findings("contours", tmp_path, duration_s=90), Findings("edges", tmp_path, failures=["<b>lost"])
    done.finished = done.still_to_run()
    done.table("`<i>`", ["<u>"], [["<s>"]])
    done.note("<script>")
    write_report([done, failed, Findings("scale", tmp_path)], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    listed = re.findall(r'<tr><td><a href="#([\w-]+)">.*?<td>([^<]*)</td></tr>', page)
    assert listed == [("contours", "1.5 min"), ("edges", "failed"), ("scale", "unfinished")]
    assert all(f'id="{target}"' in page for target in re.findall(r'href="#([^"]+)"', page))
    assert "<code>&lt;i&gt;</code>" in page and not re.search("<(b|i|u|s|script)>", page)


def test_the_report_has_claims_and_figures_and_survives_missing_data(tmp_path):
    sections = [Findings(name, tmp_path, quick=True) for name in ("edges", "corners", "signature")]
    for findings in sections:
        running.run_module(findings, *findings.still_to_run())
        saved.save(findings)
    running.rebuild_report(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "BSDS500 was not given" in page and "needs YorkUrbanDB" in page
    assert page.count('src="data:image/png') == page.count("src=") == len(list(tmp_path.glob("*.png"))) > 3
    assert all(claim.claim.replace("'", "&#x27;") in page for section in sections for claim in section.claims)


def test_timing_waits_for_scoring_and_its_failure_loses_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.setitem(EXPERIMENTS, "edges-on-chip", EXPERIMENTS["edges-on-chip"]._replace(timing="<no>such"))
    running.reproduce([Findings("edges-on-chip", tmp_path)], tmp_path)
    page, printed = (tmp_path / "report.html").read_text(), capfd.readouterr()
    assert page.count("FAILED") == 1 and "&lt;no&gt;" in page and "<no>" not in page
    assert "BSDS500 was not given" in page and "BSDS500 was not given" in printed.out
    assert printed.err.index("done in") < printed.err.index("starting <no>such")


def test_a_process_that_dies_is_a_failure_and_the_next_still_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", shutil.which("false"))
    sections = [Findings(name, tmp_path) for name in ("segment", "scale")]
    running.reproduce(sections, tmp_path)
    assert [section.failures for section in sections] == [["its process ended with status 1"]] * 2


def test_saved_findings_give_the_same_page_from_another_folder(tmp_path):
    (first := tmp_path / "first").mkdir()
    findings = Findings("edges", first, finished=["edges.run"], duration_s=3)
    findings.table("Scores", ("name", "F1"), [("ours", np.float64(1 / 3)), ("theirs", np.int64(1))])
    findings.note("A note")
    findings.claim("A claim", "1", "2", "3", "partly")
    findings.figure(panels(1, 1, 1)[0], "empty", "A caption")
    saved.save(findings)
    write_report([findings], tmp_path / "before.html")
    second = first.rename(tmp_path / "second")
    write_report([saved.load("edges", second)], tmp_path / "after.html")
    assert (tmp_path / "before.html").read_text() == (tmp_path / "after.html").read_text()
    (second / "edges-empty.png").unlink()
    running.rebuild_report(second)
    assert "edges-empty.png is missing" in (second / "report.html").read_text()
    (second / "edges.json").write_text("[]")
    with pytest.raises(sv.InputError, match="run edges again"):
        running.rebuild_report(second)


@pytest.mark.parametrize(
    ("earlier", "left"), [({}, ["axes.speed"]), ({"quick": True}, None), ({"failures": ["lost"]}, None)]
)
def test_resuming_keeps_only_sound_findings_of_the_same_size(tmp_path, earlier, left):
    saved.save(Findings("axes", tmp_path, finished=["axes.run"], **earlier))
    findings = running.resumed(Findings("axes", tmp_path, data=tmp_path))
    assert findings.still_to_run() == (left or ["axes.run", "axes.speed"]) and findings.data == tmp_path
