import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
from hypothesis import settings
from hypothesis import strategies as st

import spikevision as sv
from bridge.core.notes import log

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "spikevision"]
seeds = st.integers(0, 2**16)
half_the_examples = settings(max_examples=settings.default.max_examples // 2)  # where each takes a second


def cli(capfd, *arguments):
    """Run the command line in this process, which spares a test Lava's import time."""
    from spikevision.cli import main

    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    argv, sys.argv = sys.argv, ["spikevision", *map(str, arguments)]
    capfd.readouterr()
    try:
        main()
    except SystemExit as stopped:
        status = stopped.code or 0
    finally:
        sys.argv, log.propagate = argv, True
        log.handlers.clear()
        for number, handler in handlers.items():
            signal.signal(number, handler)
    out, err = capfd.readouterr()
    records = [json.loads(line) for line in out.splitlines()] if "--json" in arguments else None
    return SimpleNamespace(status=status, out=out, err=err, records=records)


def python(code, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return outcome


def living(processes):
    def lives(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [process for process in processes if lives(process)]


def resources():
    me = psutil.Process()
    return {
        "children": len(me.children(recursive=True)),
        "descriptors": me.num_fds(),
        "threads": threading.active_count(),
        "shared mappings": sum(" rw-s " in line for line in Path(f"/proc/{os.getpid()}/maps").read_text().splitlines()),
    }


def assert_backends_match(network, image, **options):
    """Every spike and potential, on a run that was active. Returns the check."""
    from hypothesis import assume

    check = sv.crosscheck(network, image, **options)
    assert [objection for objection in check.objections if "silent" not in objection] == []
    assume(check.agree)  # Hypothesis fails the test if no example is active
    return check


def port_output(build, steps, feed=None, listener=False, **config):
    """What a Process sends on `s_out` at each Lava step, in Lava's runtime."""
    import lava_procs  # noqa: F401, I001
    from lava.magma.core.run_configs import Loihi2SimCfg
    from lava.proc.lif.process import LIF
    from lava.proc.sparse.process import Sparse

    from lava_procs.runtime import LiveGraph

    def graph():
        process = build()
        if listener:  # a SubProcessModel's port cannot be piped, so a stock relay stands behind it
            size = int(np.prod(shape := process.s_out.shape))
            wire, relay = Sparse(weights=np.eye(size, dtype=int)), LIF(shape=shape, du=4095, dv=4095, vth=0)
            process.s_out.flatten().connect(wire.s_in)
            wire.a_out.reshape(shape).connect(relay.a_in)
            process = relay
        process.s_out.flag_external_pipe(4)
        if feed is not None:
            process.a_in.flag_external_pipe(4)
        return process, Loihi2SimCfg(**(config or {"select_tag": "floating_pt"}))

    live = LiveGraph(graph)
    sent = []
    try:
        with live.running(steps + listener):
            for step in range(steps + listener):
                if feed is not None:
                    live.root.a_in.external_pipe_csp_send_port.send(feed(step))
                sent.append(live._runtime.next_message(live.root.s_out.external_pipe_csp_recv_port))
    finally:
        live.close()
    return np.array(sent[listener:])


def raster(spikes, steps, shape):
    """Recorded spikes as steps × shape, holding payloads where they are graded."""
    dense = np.zeros((steps, np.prod(shape)), int)
    dense[spikes.steps, spikes.neurons] = 1 if spikes.values is None else spikes.values
    return dense.reshape(steps, *shape)
