"""Parameters of the Ripple Pond Network."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bridge.core.errors import ParameterError
from bridge.core.parameters import Parameters, Presets, Unused, parameter

SHUTTERS = ("single", "asynchronous", "periodic", "open")
MIN_RINGS = 2
SPHERE_TRIALS = 8  # the most placement trials for a shell, since each costs a neighbour search
GABOR_PARAMETERS = ("orientations", "wavelength_px")
EVENT_PARAMETERS = ("frame_us", "sensor_width", "sensor_height")
ONE_FRAME = "shutter=single takes its whole input as one frame"


@dataclass(frozen=True)
class SignatureParameters(Parameters):
    TAKES_EVENTS: ClassVar[bool] = True
    PRESETS: ClassVar[Presets] = {
        "tuned": {},
        "paper": {
            "threshold": 0.02,
            "features": "dog",
            "sigma_px": 2.0,
            "wavelength_px": 6.0,
            "salience": "none",
            "warp": "last_spike",
            "bins": 200,
        },
        "events": {"threshold": 0.04, "arms": 100, "rings": 100, "disc_px": 100, "sigma_px": 2.0, "wavelength_px": 7.0},
    }

    threshold: float = parameter(0.08, "Feature strength above which a sensor fires", within=(0.0001, 100))
    arms: int = parameter(200, "Φ, the number of arms", within=(1, 4000))
    rings: int = parameter(200, "N, the relays on each arm", within=(MIN_RINGS, 2000))
    placement_trials: int = parameter(1000, "Random offsets tried for each ring", within=(1, 10_000))
    densities: int = parameter(1, "Parallel discs for each feature, of N, N/2 and N/4 rings", within=(1, 3))
    geometry: str = parameter("disc", "A disc for images, or a sphere for volumes", choices=("disc", "sphere"))
    features: str = parameter(
        "radial_gabor",
        "The front end; a sphere always uses the difference of Gaussians",
        choices=("dog", "radial_gabor", "cartesian_gabor"),
    )
    orientations: int = parameter(4, "Gabor filters, each with its own discs", within=(1, 12))
    sigma_px: float = parameter(4.0, "Scale of the filters", "px", (0.5, 20))
    wavelength_px: float = parameter(14.0, "Wavelength of the Gabor filters", "px", (2, 100))
    disc_px: int = parameter(200, "The image is resampled to a disc this wide", "px", (8, 2000))
    salience: str = parameter("zoom", "Centre the object, and also scale it", choices=("none", "centre", "zoom"))
    object_radius: float = parameter(0.4, "Radius of gyration after zoom, in disc radii", within=(0.05, 1))
    shutter: str = parameter("single", "One frame, or how a sequence gets onto the disc", choices=SHUTTERS)
    frame_steps: int = parameter(50, "How long each frame of a sequence is shown", "steps", (1, 100_000))
    frame_us: float = parameter(10_000.0, "Span of the events in one frame", "µs", (0.001, 1e9))
    sensor_width: int = parameter(0, "Of the event sensor; 0 takes it from the events", "px", (0, 20_000))
    sensor_height: int = parameter(0, "Of the event sensor; 0 takes it from the events", "px", (0, 20_000))
    warp: str = parameter("mean_time", "What sets a pattern's time scale", choices=("mean_time", "last_spike"))
    bins: int = parameter(32, "Length of a disc's normalised signature", within=(2, 2000))

    def check(self) -> None:
        fewest_rings = MIN_RINGS * 2 ** (self.densities - 1)
        if self.rings < fewest_rings:
            raise ParameterError(f"rings must be at least {fewest_rings} for {self.densities} densities")
        if self.geometry == "sphere" and self.shutter != "single":
            raise ParameterError("geometry=sphere takes one volume, so shutter must be single")

    def unused(self) -> Iterator[Unused]:
        if self.geometry == "sphere":
            yield Unused(["features", *GABOR_PARAMETERS], "geometry=sphere always uses the difference of Gaussians")
            yield Unused(EVENT_PARAMETERS, "geometry=sphere takes no events")
            if self.placement_trials >= SPHERE_TRIALS:
                yield Unused(["placement_trials"], f"geometry=sphere makes at most {SPHERE_TRIALS} trials")
        if self.features == "dog":
            yield Unused(GABOR_PARAMETERS, "features=dog has no Gabor filters")
        if self.salience != "zoom":
            yield Unused(["object_radius"], f"salience={self.salience} does not scale the object")
        if self.shutter == "single":
            yield Unused(["frame_steps"], ONE_FRAME)

    @property
    def takes_stack(self) -> bool:
        return self.shutter != "single" or self.geometry == "sphere"

    @property
    def feature_count(self) -> int:
        return 1 if self.features == "dog" or self.geometry == "sphere" else self.orientations
