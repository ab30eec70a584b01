import pytest

import spikevision as sv
from bridge.networks.shape.built_in import drawn


@pytest.fixture(scope="package")
def memory():
    return sv.learn({"flag": [drawn("flag")], "star": [drawn("star"), drawn("star", 20)], "cross": drawn("cross")})


@pytest.fixture(scope="module")
def live(memory):
    with sv.Network("shape", memory=memory) as network:
        yield network
