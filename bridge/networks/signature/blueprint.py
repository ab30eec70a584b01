"""Image to stimulus and spikes to result, for the Ripple Pond Network."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Activity, Array, Shape
from bridge.core.blueprint import Blueprint
from bridge.core.contract import Contract, Layout
from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.core.parameters import Unused
from bridge.core.result import Result
from bridge.imaging.colour import grey
from bridge.networks.signature.events import event_frames
from bridge.networks.signature.features import at_relays
from bridge.networks.signature.matching import normalised
from bridge.networks.signature.parameters import EVENT_PARAMETERS, GABOR_PARAMETERS, ONE_FRAME, SignatureParameters
from bridge.networks.signature.placement import relay_pixels
from bridge.networks.signature.salience import field_of_attention
from bridge.networks.signature.wiring import ring_counts

FRONT_END_PARAMETERS = ("disc_px", "salience", "object_radius", "features", "sigma_px", *GABOR_PARAMETERS)
SYNAPSES_PER_RELAY = 5  # from its sensor, inwards, and three with the inhibitor
FRAMES_PER_BRIAN2_NEURON = 16  # a sensor's light over this many frames takes about as much memory as a neuron


@dataclass(frozen=True, kw_only=True, eq=False)
class SignatureResult(Result):
    """The Ripple Pond's temporal pattern."""

    pattern: NDArray[np.int32]  # discs × steps: what each summing neuron sent
    onsets: NDArray[np.int64]  # the step of `pattern` at which each captured frame starts
    signatures: NDArray[np.float64]  # captured frames × discs × bins, time-warped, each of unit length

    def summary(self) -> dict[str, object]:
        return {"discs": len(self.pattern), "spikes": int(self.pattern.sum()), "captured": len(self.onsets)}


def _holds_spikes(image: Array) -> bool:
    """Boolean arrays and events skip the front end: a true pixel is a feature of strength 1."""
    return image.dtype == bool or bool(image.dtype.names)


def _frames(image: Array, params: SignatureParameters) -> Iterable[Array]:
    if params.geometry == "sphere":
        if image.dtype.names or len(image) == 1:
            raise InputError("geometry=sphere needs a volume: a D×H×W array, or a multi-page TIFF")
        return [image]
    if image.dtype.names:
        return event_frames(image, params)
    if params.takes_stack:
        return image
    return [image if image.dtype == bool else grey(image)]


def _lit_sensors(frame: Array, params: SignatureParameters) -> Array:
    """Rings × arms."""
    if frame.dtype == bool:
        return np.asarray(frame.take(relay_pixels(frame.shape, params)) > params.threshold)
    strength = at_relays(field_of_attention(frame, params), params)
    if strength.max() <= params.threshold and np.ptp(frame):  # a uniform frame has no features to miss
        tell(f"no feature reaches threshold={params.threshold:g}; the strongest is {strength.max():.2g}")
    return np.asarray(strength.reshape(-1, params.arms) > params.threshold)


def _tell_why_spikes_light_nothing(spikes: Array, params: SignatureParameters) -> None:
    if params.threshold >= 1:
        tell(f"a true pixel or an event has strength 1, so threshold must be below 1; it is {params.threshold:g}")
    elif spikes.size if spikes.dtype.names else spikes.any():
        tell("no true pixel or event lies under a relay; the relays cover only the largest disc that fits the frame")


class Signature(Blueprint[SignatureParameters, SignatureResult]):
    """The stimulus is frames × rings × arms: the sensors that each frame lights."""

    parameters = SignatureParameters
    result = SignatureResult
    contract = Contract("lit sensors (0 or 1), as `encode` makes them", np.bool_, 1)
    grows_with_image = False  # every image is resampled onto the same disc

    def encode(self, image: Array, params: SignatureParameters) -> Array:
        stimulus = np.stack([_lit_sensors(frame, params) for frame in _frames(image, params)])
        if _holds_spikes(image) and not stimulus.any():
            _tell_why_spikes_light_nothing(image, params)
        return stimulus

    def decode(self, activity: Activity, stimulus: Array, params: SignatureParameters) -> SignatureResult:
        pattern, onsets = activity.outputs["pattern"], activity.outputs["onsets"]
        # A frame's pattern lasts until the next frame enters, or until its rim has reached the centre.
        frames = (pattern[:, start:stop][:, : params.rings] for start, stop in pairwise([*onsets, None]))
        signatures = np.reshape([normalised(frame, params) for frame in frames], (-1, len(pattern), params.bins))
        return SignatureResult(pattern=pattern, onsets=onsets, signatures=signatures)

    def silences(self, params: SignatureParameters) -> Iterator[str]:
        # Zoom divides the picture by its contrast. Without that no feature is stronger than a true pixel.
        if params.threshold >= 1 and params.salience != "zoom":
            yield (
                f"no input can fire the sensors with threshold={params.threshold:g} and salience={params.salience}; "
                "threshold must be below 1"
            )

    def unused_for(self, image: Array, params: SignatureParameters) -> Iterator[Unused]:
        if not image.dtype.names:
            yield Unused(EVENT_PARAMETERS, "the input is not an event stream")
        elif params.shutter == "single":
            yield Unused(["frame_us"], ONE_FRAME)
        if _holds_spikes(image):
            reason = "boolean arrays and events skip the front end"
            yield Unused(FRONT_END_PARAMETERS, reason)
            if params.threshold < 1:
                yield Unused(["threshold"], reason)
        elif params.geometry == "sphere" and max(image.shape) <= min(params.disc_px, SignatureParameters.disc_px):
            yield Unused(["disc_px"], "a volume is never resampled finer than it is")

    def stimulus_layouts(self, params: SignatureParameters) -> list[Layout]:
        frames = 1 if params.shutter == "single" else "frames"
        feature_counts = sorted({params.feature_count, 1}, reverse=True)  # boolean input has one feature
        return [(frames, features * sum(ring_counts(params)), params.arms) for features in feature_counts]

    def brian2_size(self, shape: Shape, params: SignatureParameters) -> tuple[int, int]:
        relays = params.feature_count * sum(ring_counts(params)) * params.arms
        frames = shape[0] if params.shutter != "single" else 1
        sensors, light = relays, relays * (frames // FRAMES_PER_BRIAN2_NEURON)
        return relays + sensors + light, SYNAPSES_PER_RELAY * relays

    def witness_layer(self, params: SignatureParameters) -> str:
        return "sum"
