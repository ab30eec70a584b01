import numpy as np
import pytest
from scipy import signal, sparse

import spikevision as sv


@pytest.mark.parametrize("backend", ["loihi2-fast", "loihi2-sim", "brian2"])
def test_the_current_wraps_and_the_voltage_saturates(backend):
    populations = [
        sv.Population("wraps", 1, 2**17 - 1, du=0),
        sv.Population("sinks", 1, 0, dv=0, bias_mant=-4096, bias_exp=7),
    ]
    link = sv.Projection("given", "wraps", [[255]], weight_exp=8)
    circuit = sv.Circuit(populations, [link], 20, [sv.Input("given", np.ones((20, 1)))])
    u = 0
    for _ in range(19):
        u = (int(u * 4095 / 4096) + (255 << 14) + 2**23) % 2**24 - 2**23
    run = sv.run_circuit(circuit, backend=backend)
    assert (run.u["wraps"].item(), run.v["sinks"].item()) == (u, 1 - 2**23)
    assert sv.fit(circuit).may_overflow


def test_odd_weights_of_mixed_sign_survive():
    link = sv.Projection("given", "sum", sparse.csr_matrix([[1, 0], [0, -3]]))
    circuit = sv.Circuit([sv.Population("sum", 2, 99)], [link], 2, [sv.Input("given", [[1, 1]])])
    assert sv.run_circuit(circuit).u["sum"].tolist() == [64, -192]


@pytest.mark.parametrize("given_as", [np.asarray, np.ndarray.tolist])
def test_a_convolution_is_scipys_correlation(rng, given_as):
    image, kernel = rng.integers(0, 9, (2, 6, 7)), rng.integers(-9, 9, (3, 2, 3, 5))
    link = sv.Convolution("given", "out", given_as(kernel), (1, 0))
    circuit = sv.Circuit([sv.Population("out", (3, 6, 3), 9999)], [link], 2, [sv.Input("given", image[None])])
    expected = [signal.correlate(np.pad(image, ((0, 0), (1, 1), (0, 0))), k, "valid")[0] for k in kernel]
    assert np.array_equal(sv.run_circuit(circuit).u["out"], 64 * np.array(expected))


@pytest.mark.parametrize(
    ("neuron", "link", "cause"),
    [
        ({}, {"weights": [[256, 0]]}, "256, beyond the limit of 255"),
        ({}, {"weights": [[0.5, 0]]}, "whole numbers"),
        ({}, {"delays": 63}, "63, beyond the limit of 62"),
        ({}, {"delays": [[0, 3]]}, "drop"),
        ({}, {"delays": -1}, "negative"),
        ({}, {"weights": [[1], [1]]}, "targets × sources"),
        ({}, {"weight_exp": 12}, "weight_exp"),
        ({"dv": 4096}, {}, "dv of n is 4,096"),
        ({"vth": 2**17}, {}, "vth"),
        ({"bias_mant": 5000}, {}, "bias_mant"),
        ({"v": 2**23}, {}, "v of n"),
    ],
)
def test_what_lava_would_corrupt_is_refused(neuron, link, cause):
    with pytest.raises(sv.InputError, match=cause):
        population = sv.Population("n", 1, **{"vth": 1, **neuron})
        projection = sv.Projection("given", "n", **{"weights": [[1, 0]], **link})
        sv.run_circuit(sv.Circuit([population], [projection], 3, [sv.Input("given", [[1, 1]])]))
