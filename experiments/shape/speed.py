"""Queries a second through the live runtime, and how time and memory grow with the examples."""

import time
from itertools import cycle, islice

import numpy as np
import psutil

import spikevision as sv
from bridge.core.activity import Array
from bridge.networks.shape.examples import Examples
from experiments.findings import Findings
from experiments.shapes import catalogue, moved

EXAMPLE_COUNTS = (700, 1750, 3500, 7000)
DISTINCT_PICTURES = 70


def _processes() -> list[psutil.Process]:
    return [psutil.Process(), *psutil.Process().children(recursive=True)]


def _cpu_seconds() -> float:
    return float(sum(sum(process.cpu_times()[:2]) for process in _processes()))


def _timed_queries(examples: Examples, queries: list[Array]) -> list[object]:
    with sv.Network("shape", memory=examples) as network:
        network(queries[0])  # starts the runtime, which takes the weights along
        wall, cpu = time.perf_counter(), _cpu_seconds()
        for query in queries:
            network(query)
        wall, cpu = time.perf_counter() - wall, _cpu_seconds() - cpu
        runtime_bytes = sum(process.memory_full_info().uss for process in _processes()[1:])
    held_bytes = examples.weights.nbytes + examples.thumbnails.nbytes
    figures = len(queries) / wall, 1000 * wall / len(queries), 1000 * cpu / len(queries), held_bytes / 1e6
    return [len(examples.labels), *(f"{figure:.1f}" for figure in (*figures, runtime_bytes / 1e6))]


def run(findings: Findings) -> None:
    """A query costs the same whatever the weights are, so the larger memories repeat the first one's examples."""
    counts = [count // findings.size(1, 50) for count in EXAMPLE_COUNTS]
    random, originals = np.random.default_rng(0), catalogue(findings.size(DISTINCT_PICTURES, 6), seed=2)
    pictures = [moved(picture, random.uniform(0, 360)).clip(0, 1) for picture in islice(cycle(originals), counts[0])]
    findings.progress("timing")
    started = time.perf_counter()
    learnt = sv.learn(dict(enumerate(pictures))).examples
    findings.note(f"Learning {len(pictures)} pictures of 200×200 took {time.perf_counter() - started:.1f} s.")
    queries = pictures[: findings.size(100, 5)]
    rows = [_timed_queries(learnt.only(np.arange(count) % len(pictures)), queries) for count in counts]
    header = ["examples", "queries a second", "ms a query", "CPU ms a query", "examples, MB", "the runtime's own MB"]
    findings.table("Queries of 200×200, from the array to the result, through a live runtime", header, rows)
