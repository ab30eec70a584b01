"""The `lava` backend: a network's own Process in a runtime that stays up between frames."""

from itertools import pairwise
from typing import Any

import numpy as np
from lava.magma.core.run_configs import Loihi2SimCfg

from bridge.core.activity import Activity, Array, Probe
from bridge.core.blueprint import BLANK_SIDE_PX
from bridge.core.notes import collecting
from bridge.core.parameters import Parameters
from lava_procs.heap import keep_freed_memory
from lava_procs.packets import PIPE_PACKETS, Pipe
from lava_procs.process import NetworkProcess
from lava_procs.runtime import LiveGraph


class Chained:
    """A network's Process whose parts are Processes too, which the backend connects in one graph."""

    @classmethod
    def chain(cls, params: Parameters) -> list[NetworkProcess]:
        """From the first to the last, all taking packets. Each passes its activity to the next."""
        raise NotImplementedError


class LiveNetwork:
    def __init__(self, process: type[NetworkProcess], params: Parameters) -> None:
        self._process = process
        self._params = params
        self._graph: LiveGraph | None = None
        self._chain: list[NetworkProcess] = []
        self._pipes: list[Pipe] = []

    def _build(self) -> tuple[NetworkProcess, Any]:
        with collecting():  # the Network has already advised on these parameters
            if issubclass(self._process, Chained):
                self._chain = self._process.chain(self._params)
            else:
                self._chain = [self._process(**vars(self._params))]
        for sender, receiver in pairwise(self._chain):
            sender.s_out.connect(receiver.a_in)
        self._chain[0].a_in.flag_external_pipe(PIPE_PACKETS)
        self._chain[-1].s_out.flag_external_pipe(PIPE_PACKETS)
        return self._chain[0], Loihi2SimCfg()

    def _load_kernels(self) -> None:
        """Run a tiny blank of each layout, so that forked actors inherit the compiled kernels and the wiring."""
        blueprint = self._process.blueprint
        for layout in blueprint.stimulus_layouts(self._params):
            shape = [BLANK_SIDE_PX if isinstance(axis, str) else axis for axis in layout]
            self._process.simulation(np.zeros(shape, blueprint.contract.dtype), self._params).run(Probe())

    def _start(self) -> LiveGraph:
        keep_freed_memory()
        self._load_kernels()
        graph = self._graph = LiveGraph(self._build)
        self._pipes = list(graph.open_pipes(self._chain[0].a_in, self._chain[-1].s_out))
        graph.run_continuously()
        return graph

    def run(self, stimulus: Array, probe: Probe) -> Activity:
        graph = self._graph if self._graph and self._graph.alive else self._start()
        with graph.closing_on_failure():
            graph.check()
            self._pipes[0].send((stimulus, probe))
            activity: Activity = self._pipes[1].receive()
        return activity

    def close(self) -> None:
        if self._graph is not None:
            self._graph.close()
        self._graph, self._chain, self._pipes = None, [], []
