import numpy as np
import pytest
from skimage import draw

import spikevision as sv
from bridge.chip.limits import excesses
from bridge.networks.shape.built_in import drawn
from bridge.networks.shape.parameters import ShapeParameters
from spikevision.stages import Stages
from tests.networks.shape.helpers import without_runtime

CHANGES = {
    **{"min_score": 1, "mirror": False, "max_turn_deg": 10, "denoise_px": 4, "object_level": 0.6, "part_share": 0},
    **{"object_radius": 0.3, "stretch": 0, "sigma_px": 3, "threshold": 0.2, "discs": 8, "sectors": 20},
    **{"arms_per_sector": 1, "bins": 4, "rings_per_bin": 1, "levels": 1},
}


@pytest.mark.parametrize("name", sorted(set(ShapeParameters.specs()) - {"seed"}))
def test_every_parameter_changes_the_match(memory, name):
    picture = drawn("flag", 40, mirrored=True)
    picture[draw.disk((110, 20), 5)] = 1
    change = {name: memory if name == "memory" else CHANGES[name]}
    assert without_runtime(picture, **change).match != without_runtime(picture).match


def test_what_cannot_work_is_told(caplog, memory):
    sv.Network("shape", preset="events").close()
    assert not caplog.text
    assert Stages("shape", preset="events", memory=memory).params == Stages("shape", memory=memory).params
    assert "the preset events has no effect" in caplog.text
    sv.Network("shape", seed=1, threshold=0.9).close()
    assert "seed has no effect" in caplog.text and "nothing can win" in caplog.text
    assert without_runtime(drawn("star"), threshold=0.9).winner == -1 and "no edge reaches" in caplog.text


def test_the_largest_pattern_stays_within_the_chips_numbers():
    with pytest.raises(sv.ParameterError, match="at most"):
        ShapeParameters(discs=24, sectors=64, bins=10, levels=7)
    circuit = sv.build_circuit("shape", shape=(9, 9), discs=24, sectors=32, bins=10, levels=7, rings_per_bin=1)
    assert not any(excess.corrupts for excess in excesses(circuit))


def test_a_memory_fixes_how_patterns_are_made_but_not_how_they_are_matched():
    memory = sv.learn({"flag": drawn("flag")}, preset="events", bins=4, mirror=False)
    params = Stages("shape", memory=memory, max_turn_deg=30).params
    assert (params.bins, params.mirror, params.max_turn_deg) == (4, False, 30)
    assert Stages("shape", memory=memory, mirror=True, bins=4).params.mirror
    with pytest.raises(sv.ParameterError, match="learnt with bins=4; for bins=6"):
        sv.recognize(drawn("flag"), memory, bins=6)
    with pytest.raises(sv.ParameterError, match="learnt with stretch"):
        memory.add({"star": drawn("star")}, stretch=0.1)
    memory.add({"star": drawn("star")})
    assert memory.weights.shape == (2, params.discs, 4, params.sectors) and not memory.parameters["mirror"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"similarity": "spearman"}, "for folders"), ({"memory": "a"}, "too")],
)
def test_what_does_not_suit_a_memory_is_refused(memory, options, cause):
    with pytest.raises(sv.ParameterError, match=cause):
        sv.recognize(np.eye(4), memory, **options)
