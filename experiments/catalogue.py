"""Every experiment: what it asks, and which modules answer that."""

from typing import NamedTuple


class Experiment(NamedTuple):
    """Each module has a function `run(findings)`, and is imported only to run, since some need JAX or OpenCV."""

    question: str
    page: str  # of the manual, with the method
    scoring: str | None = None  # its figures are the same whatever else the machine does
    timing: str | None = None  # needs the machine to itself


CHAPTERS: dict[str, dict[str, Experiment]] = {
    "The networks that we built": {
        "objects": Experiment(
            "How well are cell nuclei and coins counted, beside the classical watershed recipes?",
            "docs/objects.md",
            "objects.run",
            timing="objects.speed",
        ),
        "regions": Experiment(
            "Is a photo divided as people divide it, beside Felzenszwalb's method and a watershed?",
            "docs/regions.md",
            "regions.run",
            timing="regions.speed",
        ),
        "contours": Experiment(
            "Are the outlines thin, and where people draw them, beside Canny and a colour gradient?",
            "docs/contours.md",
            "edges.contours",
        ),
        "axes": Experiment(
            "Is the first mirror axis one that people marked, beside mirrored SIFT?",
            "docs/axes.md",
            "axes.run",
            timing="axes.speed",
        ),
        "shape": Experiment(
            "Are learnt shapes named rightly and others rejected, beside Zernike moments?",
            "docs/shape.md",
            "shape.run",
            timing="shape.speed",
        ),
    },
    "Event cameras": {
        "events": Experiment(
            "How well are corners found in events, beside luvHarris, eFAST and Arc*, and how fast?",
            "docs/events.md",
            "events.run",
            timing="events.speed",
        ),
        "event-networks": Experiment(
            "Are moving shapes counted, their axes found and their names told, from events alone?",
            "docs/event_networks.md",
            "events.networks",
            timing="events.silhouette_speed",
        ),
        "event-files": Experiment(
            "Do recordings read as other decoders read them, how fast, and in how much memory?",
            "docs/event_files.md",
            timing="events.files",
        ),
    },
    "The five published networks": {
        "edges": Experiment(
            "Does the paper's edge detector work as printed, and beat Sobel and Canny?", "docs/edges.md", "edges.run"
        ),
        "exposure": Experiment(
            "Does that edge detector help to classify digits in poor light?", "docs/edges.md", "edges.exposure"
        ),
        "corners": Experiment(
            "Does the spiking Hough transform (HT3D) find more marked line ends than Harris's detector?",
            "docs/corners.md",
            "corners.run",
        ),
        "segment": Experiment(
            "Do coupled oscillators separate the objects of a scene, and which of their parts are needed?",
            "docs/segment.md",
            "segment.run",
        ),
        "symmetry": Experiment(
            "Do spikes that arrive together map mirror symmetry, and single out buildings from above?",
            "docs/symmetry.md",
            "symmetry.run",
        ),
        "signature": Experiment(
            "Does a shape's spike pattern stay the same when the shape is turned, scaled or moved?",
            "docs/signature.md",
            "signature.run",
        ),
    },
    "As circuits for a chip": {
        "chip": Experiment(
            "Do the published networks' circuits give the same spikes on every simulator, and what would fit a chip?",
            "docs/backends.md",
            "chip.run",
        ),
        "edges-on-chip": Experiment(
            "What would a chip's rounding cost the edge detector?", "docs/edges.md", "edges.on_chip"
        ),
        "corners-on-chip": Experiment(
            "What would a chip's limits cost the corner detector?", "docs/corners.md", "corners.on_chip"
        ),
    },
    "Speed and memory": {
        "benchmark": Experiment(
            "How fast are the published networks, beside Brian2 and classical tools?",
            "docs/performance.md",
            timing="benchmark.run",
        ),
        "engine": Experiment(
            "How fast does our engine run a circuit, beside stock Lava and Brian2?",
            "docs/engine.md",
            timing="benchmark.engine",
        ),
        "scale": Experiment(
            "How much time and memory does a very large photo take?", "docs/performance.md", timing="benchmark.scale"
        ),
    },
}
EXPERIMENTS = {name: experiment for chapter in CHAPTERS.values() for name, experiment in chapter.items()}

# These start first, so that no core is left alone with one of them at the end.
SLOWEST = ("exposure", "regions", "edges", "edges-on-chip", "corners-on-chip", "segment", "corners")
