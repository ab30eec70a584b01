import gc
import mmap
import os
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from PIL import Image

import spikevision as sv
from lava_procs.actors import AnonymousMemory
from lava_procs.edges.simulation import EdgeSimulation
from lava_procs.fused import PacketModel
from tests.helpers import COMMAND, living, python, resources, wait_until


@pytest.fixture
def nothing_left(photo):
    sv.detect_edges(photo)  # thread pools and imports stay, by design
    gc.collect()
    before = resources()
    yield
    gc.collect()
    assert resources() == before


def actors_since(before):
    return [child for child in psutil.Process().children() if child not in before]


def test_one_runtime_serves_frames_of_every_size(rng, nothing_left):
    before = psutil.Process().children()
    frames = [rng.random(shape) for shape in ((5, 7), (1100, 1000, 3), (1, 9), (5, 7))]
    with sv.Network("edges") as network:
        results, actors = zip(*((network(frame), actors_since(before)) for frame in frames), strict=True)
    assert actors[0] and all(now == actors[0] for now in actors)
    for frame, result in zip(frames, results, strict=True):
        assert np.array_equal(result.strength, sv.detect_edges(frame).strength)


@pytest.mark.parametrize("when", ["building", "running"])
def test_a_model_that_raises_reports_its_cause(photo, nothing_left, monkeypatch, when):
    owner, name = (PacketModel, "__init__") if when == "building" else (EdgeSimulation, "run")
    original, parent = getattr(owner, name), os.getpid()

    def fail_in_the_actor(*arguments):
        if os.getpid() != parent:
            raise ZeroDivisionError("the real cause")
        return original(*arguments)

    monkeypatch.setattr(owner, name, fail_in_the_actor)
    with pytest.raises(sv.RunError, match="ZeroDivisionError: the real cause"):
        sv.detect_edges(photo)


def test_a_failure_of_the_service_in_the_same_actor_is_reported(photo, nothing_left, monkeypatch):
    from lava.magma.runtime.runtime_services.runtime_service import LoihiPyRuntimeService

    monkeypatch.setattr(LoihiPyRuntimeService, "run", lambda service: 1 / 0)
    with pytest.raises(sv.RunError, match="ZeroDivisionError"):
        sv.detect_edges(photo)


def test_a_killed_actor_is_reported_and_the_next_frame_runs(photo, nothing_left):
    before = psutil.Process().children()
    with sv.Network("edges") as network:
        expected = network(photo).strength
        (actor,) = actors_since(before)
        actor.kill()
        with pytest.raises(sv.RunError, match="killed by SIGKILL"):
            wait_until(lambda: network(photo) is None, 10)  # a frame under way may still finish
        assert np.array_equal(network(photo).strength, expected)


def test_an_actor_that_dies_during_a_frame_is_reported(photo, nothing_left, monkeypatch):
    run, parent = EdgeSimulation.run, os.getpid()
    monkeypatch.setattr(EdgeSimulation, "run", lambda *a: run(*a) if os.getpid() == parent else os.kill(os.getpid(), 9))
    with pytest.raises(sv.RunError, match="killed by SIGKILL"):
        sv.detect_edges(photo)


def test_a_message_behind_another_still_wakes_its_receiver():
    from lava.magma.compiler.channels.pypychannel import PyPyChannel

    channel = PyPyChannel(SimpleNamespace(smm=AnonymousMemory()), "from", "to", (1,), np.int32, 4)
    woken = []
    channel.dst_port.observer = lambda: woken.append(True)
    for port in (channel.src_port, channel.dst_port):
        port.start()
    for _ in range(2):  # the receiver may take the first, and sleep, just as the second is queued
        channel.src_port.send(np.zeros(1))
    try:
        wait_until(lambda: len(woken) == 2, 5)
    finally:
        for port in (channel.src_port, channel.dst_port):
            port.join()
            port.thread.join()


def test_a_forgotten_network_cleans_up(photo, nothing_left):
    assert sv.Network("edges")(photo).strength.any()


def test_the_runtime_outlives_the_thread_that_started_it(photo):
    with sv.Network("edges") as network:
        thread = threading.Thread(target=network, args=(photo,))
        thread.start()
        thread.join()
        assert network(photo).strength.any()


def python_blocks():
    sys._clear_type_cache()  # it holds on to thousands of names that pickle has looked up
    return sys.getallocatedblocks()


def footprint():
    """Python's own objects, which show the smallest leak, and the kilobytes of all processes, which show any other."""
    gc.collect()
    me = psutil.Process()
    return np.array([python_blocks(), sum(one.memory_info().rss for one in (me, *me.children())) / 1e3])


def growth_per_call(call, calls, measure=footprint):
    """The least of three stretches: a leak shows in each, and a cache or an allocator's arena in one."""
    readings = [measure()]
    for _ in range(3):
        for _ in range(calls):
            call()
        readings.append(measure())
    return np.diff(readings, axis=0).min(axis=0) / calls


def test_resources_stay_flat_over_many_frames(photo, nothing_left, monkeypatch):
    run, actors_blocks = EdgeSimulation.run, np.frombuffer(mmap.mmap(-1, 8), np.int64)

    def run_and_count(*arguments):
        actors_blocks[0] = python_blocks()
        return run(*arguments)

    with monkeypatch.context() as patch, sv.Network("edges", preset="paper") as network:
        patch.setattr(EdgeSimulation, "run", run_and_count)
        network(photo)
        early = resources()
        ours, kilobytes, actors = growth_per_call(lambda: network(photo), 100, lambda: [*footprint(), actors_blocks[0]])
        assert resources() == early
    assert ours < 0.5 and actors < 0.5 and kilobytes < 2


def test_resources_stay_flat_over_many_networks(photo, nothing_left):
    blocks, kilobytes = growth_per_call(lambda: sv.detect_edges(photo, preset="paper"), 5)
    assert blocks < 20 and kilobytes < 40


@pytest.mark.parametrize(
    ("number", "status", "cause"),
    [(signal.SIGINT, 130, "interrupted"), (signal.SIGTERM, 143, "terminated"), (signal.SIGKILL, -9, "")],
)
def test_a_signal_ends_the_command_and_its_actors(tmp_path, rng, number, status, cause):
    Image.fromarray(rng.integers(0, 256, (1500, 1500), np.uint8)).save(tmp_path / "slow.bmp")
    arguments = ["edges", tmp_path / "slow.bmp", "-o", tmp_path / "out", "--set", "neuron=hodgkin_huxley"]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True, start_new_session=True) as run:
        try:
            wait_until(lambda: any(c.cpu_times().user > 0.2 for c in psutil.Process(run.pid).children()))
            actors = psutil.Process(run.pid).children()
            (os.killpg if number == signal.SIGINT else os.kill)(run.pid, number)  # a terminal signals the group
            error = run.communicate(timeout=30)[1]
        finally:
            run.kill()
    assert run.returncode == status and cause in error and "Traceback" not in error
    wait_until(lambda: not living(actors), 10)
    assert list((tmp_path / "out").iterdir()) == []


def test_a_start_imports_no_large_library_that_it_does_not_use():
    code = """
import sys, numpy, spikevision
spikevision.detect_edges(numpy.eye(9))
print([name for name in ("pandas", "scipy.stats", "matplotlib") if name in sys.modules])
"""
    assert python(code) == "[]\n"


def test_no_import_order_is_needed():
    code = """
import multiprocessing, signal, sys, threading, numba, numpy as np
multiprocessing.set_start_method("spawn")
numba.njit(parallel=True)(lambda x: (x + 1).sum())(np.ones(9))
on_interrupt = signal.getsignal(signal.SIGINT)
import spikevision as sv
image, agreed = np.eye(12), []
thread = threading.Thread(target=lambda: agreed.append(sv.crosscheck("edges", image).agree))
thread.start()
thread.join()
assert agreed == [True]
assert multiprocessing.get_start_method() == "spawn"
assert signal.getsignal(signal.SIGINT) is on_interrupt and sys.excepthook is sys.__excepthook__
left_open = sv.Network("edges")
print(left_open(image).strength.any())
"""
    assert python(code) == "True\n"
