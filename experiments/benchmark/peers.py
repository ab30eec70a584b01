"""The classical routines beside which the networks are timed."""

from collections.abc import Callable

import cv2
import numpy as np
from scipy import ndimage
from skimage import filters

from bridge.core.activity import Array
from bridge.imaging.colour import grey
from bridge.imaging.images import as_image
from bridge.networks.symmetry.blueprint import Symmetry
from experiments.signature.moments import zernike
from experiments.symmetry.algorithms import algorithm_1


def peer(network: str, image: Array) -> tuple[str, Callable[[], object]]:
    """The classical routine for the same job, with its input made ready beforehand."""
    brightness = grey(as_image(image))
    octets = np.rint(255 * brightness).astype(np.uint8)
    mask = image if image.dtype == bool else octets > filters.threshold_otsu(octets)
    points = Symmetry().encode(brightness, Symmetry().parameters())
    peers: dict[str, tuple[str, Callable[[], object]]] = {
        "edges": ("OpenCV Canny", lambda: cv2.Canny(cv2.GaussianBlur(octets, (0, 0), 2), 20, 40)),
        "corners": ("OpenCV LSD", lambda: cv2.createLineSegmentDetector().detect(octets)),
        "segment": ("ndimage.label", lambda: ndimage.label(mask)),
        "symmetry": ("Algorithm 1, Numba", lambda: algorithm_1(points, 50)),
        "signature": ("Zernike moments", lambda: zernike(brightness)),
    }
    return peers[network]
