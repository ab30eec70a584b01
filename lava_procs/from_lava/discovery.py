"""Find the processes of a graph, and open the hierarchical ones, without leaving a trace in it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lava.magma.compiler.compiler_graphs import ProcGroupDiGraphs
from lava.magma.compiler.exceptions import NoProcessModelFound
from lava.magma.core.model.model import AbstractProcessModel
from lava.magma.core.model.sub.model import AbstractSubProcessModel
from lava.magma.core.process.ports.ports import AbstractVirtualPort
from lava.magma.core.process.process import ProcessServer
from lava.proc.conv.process import Conv
from lava.proc.dense.process import DelayDense, Dense
from lava.proc.graded.process import GradedVec
from lava.proc.io import sink, source
from lava.proc.io.extractor import Extractor
from lava.proc.lif.process import LIF, LIFReset
from lava.proc.monitor.process import Monitor
from lava.proc.sparse.process import DelaySparse, Sparse

from bridge.core.errors import InputError
from bridge.core.notes import tell
from lava_procs.process import NetworkProcess

# Exact types: Lava gives a subclass none of its parent's models.
NEURONS = (LIF, LIFReset, GradedVec)
SYNAPSES = (Dense, DelayDense, Sparse, DelaySparse, Conv)
OBSERVERS = (sink.RingBuffer, sink.Read, Extractor, Monitor)


def described(process: Any) -> str:
    return f"the {type(process).__name__} {process.name!r}"


def is_leaf(process: Any) -> bool:
    """Whether it becomes a part of the circuit."""
    return type(process) in (*NEURONS, *SYNAPSES, source.RingBuffer) or isinstance(process, NetworkProcess)


def _ports(process: Any) -> list[Any]:
    kinds = process.in_ports, process.out_ports, process.ref_ports, process.var_ports
    return [port for kind in kinds for port in kind.members]


class _Undo:
    """Puts opened Processes back as they were. Opening one wires up its insides, which Lava could not do twice."""

    def __init__(self) -> None:
        self._saved: dict[int, tuple[Any, Any]] = {}

    def remember(self, process: Any) -> None:
        for part in (process, process.proc_params, *_ports(process), *process.vars.members):
            for held in (vars(part), *vars(part).values()):
                if isinstance(held, list | dict):
                    self._saved.setdefault(id(held), (held, held.copy()))

    def restore(self) -> None:
        for held, contents in self._saved.values():
            held.clear()
            held.extend(contents) if isinstance(held, list) else held.update(contents)


def _subclasses(kind: Any) -> Iterator[Any]:
    for subclass in kind.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)


def _models(process: Any) -> list[Any]:
    """Lava's own search runs every module beside the Process, so it comes last."""
    imported = [model for model in _subclasses(AbstractProcessModel) if model.implements_process is type(process)]
    try:
        return imported or list(ProcGroupDiGraphs._find_proc_models(process))
    except NoProcessModelFound:
        return []


def _is_current(model: Any) -> bool:
    """A notebook's cell that is run again leaves its earlier classes behind."""
    return getattr(sys.modules.get(model.__module__), model.__name__, None) is model


def _sub_process_model(process: Any) -> Any:
    models = [model for model in _models(process) if "fixed_pt" in model.tags or not model.tags]
    hierarchical = [model for model in models if issubclass(model, AbstractSubProcessModel)]
    if not hierarchical:
        kinds = ", ".join(kind.__name__ for kind in (*NEURONS, *SYNAPSES))
        raise InputError(
            f"a Circuit cannot express {described(process)}; from_lava reads {kinds}, source RingBuffers, "
            "spikevision's Processes, and hierarchical Processes made of these"
        )
    if len(hierarchical) < len(models):
        tell(f"{described(process)} is read as its sub-processes, as with select_sub_proc_model=True")
    return max(hierarchical, key=lambda model: (_is_current(model), len(model.tags) > 0))


def _opened(process: Any, undo: _Undo) -> list[Any]:
    if process.model_class and issubclass(process.model_class, AbstractSubProcessModel):  # Lava has compiled it
        inner = dict(zip(process.procs.member_names, process.procs.members, strict=True))
    else:
        model = _sub_process_model(process)
        for other in ProcessServer().processes:  # a model may wire up any process that it knows of
            if hasattr(other, "vars"):
                undo.remember(other)
        inner = model(process).find_sub_procs()
    for attribute, part in inner.items():
        undo.remember(part)
        if part.name == f"Process_{part.id}":  # a number that differs each time the Process is opened
            part.name = f"{process.name}_{attribute}"
    return list(inner.values())


def _neighbours(process: Any) -> Iterator[Any]:
    ports, seen = _ports(process), set[Any]()
    while ports:
        port = ports.pop()
        for other in {*port.in_connections, *port.out_connections} - seen:
            seen.add(other)
            if isinstance(other, AbstractVirtualPort):
                ports.append(other)
            elif other.process is not None:
                yield other.process


def _shut(network: NetworkProcess) -> None:
    """Cut one of our Processes off from the circuit that Lava may have compiled into it. Its mapping gives that."""
    network.s_out.in_connections.clear()
    for port in (network.a_in, *network.var_ports.members):
        port.out_connections.clear()


@contextmanager
def leaves_around(start: Any) -> Iterator[list[Any]]:
    """The neurons, connections, sources and networks that would run with `start`, in the order of their making."""
    undo, seen, waiting = _Undo(), {start}, [start]
    try:
        while waiting:
            process = waiting.pop()
            undo.remember(process)
            if isinstance(process, NetworkProcess):
                _shut(process)
            inner = [] if is_leaf(process) or type(process) in OBSERVERS else _opened(process, undo)
            found = {*inner, *_neighbours(process)} - seen
            waiting += sorted(found, key=lambda other: -other.id)
            seen |= found
        yield sorted(filter(is_leaf, seen), key=lambda process: process.id)
    finally:
        undo.restore()
