from collections.abc import Mapping
from typing import TYPE_CHECKING

from bridge.core.parameters import Value
from bridge.networks.signature.parameters import SignatureParameters
from spikevision.declaration import Declaration, Drawing, Equations, EventView, Overlaying

if TYPE_CHECKING:
    from bridge.core.activity import ImageLike
    from bridge.networks.signature.blueprint import Signature, SignatureResult
    from bridge.networks.signature.circuit import SignatureMapping
    from lava_procs.signature.process import RipplePond


class SignatureNetwork(Declaration[SignatureParameters, "SignatureResult"]):
    """The Ripple Pond's `.pattern`, discs × steps. A sequence of frames gets the asynchronous shutter."""

    name = "signature"
    purpose = "Turn an image into a Ripple Pond temporal pattern."
    function_name = "ripple_signature"
    result_name = "SignatureResult"
    sample_name = "horse"
    takes_whole_recordings = True
    parameters = SignatureParameters

    def blueprint(self) -> "Signature":
        from bridge.networks.signature.blueprint import Signature

        return Signature()

    def circuit(self) -> "SignatureMapping":
        from bridge.networks.signature.circuit import SignatureMapping

        return SignatureMapping()

    def kernel(self) -> "type[RipplePond]":
        from lava_procs.signature.process import RipplePond

        return RipplePond

    def equations(self) -> Equations[SignatureParameters]:
        from brian_models.signature import build

        return build

    def figure(self) -> Drawing["SignatureResult"]:
        from spikevision.figures.signature import draw

        return draw

    def overlay(self) -> Overlaying["SignatureResult"]:
        from spikevision.figures.overlays import pattern

        return pattern

    def event_view(self) -> EventView:
        from bridge.events.silhouettes import Silhouettes

        return Silhouettes()

    def sample(self) -> "ImageLike":
        from skimage import data

        horse: ImageLike = data.horse().astype("float32")  # as a picture: booleans would skip the front end
        return horse

    def implied_by(self, image: "ImageLike", given: Mapping[str, object]) -> dict[str, Value]:
        import numpy as np

        from bridge.imaging.images import holds_frames

        lists_frames = isinstance(image, list | tuple) and any(np.ndim(item) != 1 for item in image)
        is_sequence = lists_frames or holds_frames(getattr(image, "shape", ()))
        return {"shutter": "asynchronous"} if is_sequence and given.get("geometry", "disc") == "disc" else {}
