from bridge.core.activity import Probe
from bridge.imaging.images import as_image
from bridge.networks.shape.blueprint import ShapeRecognition
from bridge.networks.shape.parameters import ShapeParameters
from lava_procs.shape.simulation import ShapeSimulation

COARSE = {"discs": 6, "sectors": 8, "arms_per_sector": 3, "bins": 3, "rings_per_bin": 2, "sigma_px": 3}


def without_runtime(image, **settings):
    """The result, from the Process's own simulation in this process."""
    params, blueprint = ShapeParameters.from_preset(**settings), ShapeRecognition()
    stimulus = blueprint.encode(as_image(image), params)
    result = blueprint.decode(ShapeSimulation(stimulus, params).run(Probe()), stimulus, params)
    object.__setattr__(result, "parameters", vars(params))
    return result
