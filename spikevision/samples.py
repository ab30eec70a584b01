"""The demo's pictures, all made from the photos that scikit-image bundles."""

from skimage import data

from bridge.activity import Array


def astronaut() -> Array:
    photo: Array = data.astronaut()
    return photo
