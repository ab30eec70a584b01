import gc
import logging
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers
from PIL import Image
from skimage import data

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Hypothesis mixes in constants from whichever of our modules are imported, so its examples would depend on test order.
providers._get_local_constants = lambda: providers._local_constants
settings.register_profile(
    "quick",
    max_examples=8,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=100, derandomize=False)
settings.register_profile("unshrunk", settings.get_profile("quick"), phases=[Phase.explicit, Phase.generate])
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def quick_brian2():
    """Brian2 collects garbage before every run, and logs all its code. Both would take longer than most runs."""
    import brian_models  # noqa: F401

    logging.getLogger("brian2").setLevel(logging.WARNING)
    gc.collect()
    gc.freeze()  # leaves the modules and compiled kernels so far out of later collections


@pytest.fixture(scope="session")
def photo():
    """A 48×56 colour crop with plenty of structure."""
    return data.astronaut()[::4, ::4][10:58, 30:86].copy()


@pytest.fixture
def photo_file(tmp_path, photo):
    Image.fromarray(photo).save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


@pytest.fixture
def rng():
    return np.random.default_rng(0)
