import numpy as np
from scipy import ndimage

from bridge.core.activity import Probe
from bridge.imaging.images import as_image
from bridge.networks.objects.blueprint import Objects
from bridge.networks.objects.parameters import ObjectParameters
from lava_procs.objects.simulation import ObjectSimulation


def discs(shape, *circles):
    """A mask, from (row, column, radius)."""
    rows, columns = np.indices(shape)
    return np.any([np.hypot(rows - row, columns - column) < radius for row, column, radius in circles], axis=0)


def blobs(seed, shape=(40, 46)):
    """Touching shapes with holes and specks, of any brightness, in noise."""
    random = np.random.default_rng(seed)
    shapes = ndimage.gaussian_filter(random.normal(size=shape), 3, mode="wrap")
    shapes = (shapes > np.quantile(shapes, 0.6)) ^ ndimage.binary_dilation(random.random(shape) < 0.006, iterations=2)
    return random.normal(0.2 + random.uniform(0.2, 0.7) * shapes, 0.03).clip(0, 1)


def run_kernel(image, preset=None, record=False, **changes):
    """The result and the spikes, without the runtime's start-up."""
    params = ObjectParameters.from_preset(preset, **changes)
    stimulus = Objects().encode(as_image(image), params)
    activity = ObjectSimulation(stimulus, params).run(Probe(spikes=record))
    return Objects().decode(activity, stimulus, params), activity.spikes


def find(image, preset=None, **changes):
    return run_kernel(image, preset, **changes)[0]
