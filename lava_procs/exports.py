# Written from the networks' declarations by `make stubs`. Do not edit.
"""The public Processes, each with a function that loads it."""


def _edges() -> type:
    from lava_procs.edges.process import EdgeDetector

    return EdgeDetector


def _corners() -> type:
    from lava_procs.corners.process import CornerDetector

    return CornerDetector


def _segment() -> type:
    from lava_procs.segment.process import Segmenter

    return Segmenter


def _symmetry() -> type:
    from lava_procs.symmetry.process import SymmetryDetector

    return SymmetryDetector


def _signature() -> type:
    from lava_procs.signature.process import RipplePond

    return RipplePond


def _objects() -> type:
    from lava_procs.objects.process import ObjectFinder

    return ObjectFinder


def _regions() -> type:
    from lava_procs.regions.process import RegionFinder

    return RegionFinder


def _axes() -> type:
    from lava_procs.axes.process import AxisDetector

    return AxisDetector


def _shape() -> type:
    from lava_procs.shape.process import ShapeMemory

    return ShapeMemory


def _any_circuit() -> type:
    from lava_procs.engine.process import CircuitProcess

    return CircuitProcess


def _event_filter() -> type:
    from lava_procs.events.process import EventFilter

    return EventFilter


def _region_sheet() -> type:
    from lava_procs.regions.process import RegionSheet

    return RegionSheet


LOADERS = {
    "EdgeDetector": _edges,
    "CornerDetector": _corners,
    "Segmenter": _segment,
    "SymmetryDetector": _symmetry,
    "RipplePond": _signature,
    "ObjectFinder": _objects,
    "RegionFinder": _regions,
    "AxisDetector": _axes,
    "ShapeMemory": _shape,
    "CircuitProcess": _any_circuit,
    "EventFilter": _event_filter,
    "RegionSheet": _region_sheet,
}
