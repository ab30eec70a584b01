"""The figure of `symmetry` draws no axis that its own score disowns."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from bridge.networks.symmetry.blueprint import SymmetryResult
from spikevision.figures.symmetry import draw


@pytest.mark.parametrize(("scores", "drawn"), [([2, 0.5, -0.1], 2), ([-0.1, -3], 0), ([], 0)])
def test_axes_of_negative_score_are_not_drawn(scores, drawn):
    axes = np.array([(8, 8, 90, score) for score in scores], float).reshape(-1, 4)
    figure = Figure()
    draw(figure, None, SymmetryResult(density=np.ones((16, 16)), axes=axes))
    assert len(figure.axes[0].lines) == drawn
    assert (figure.axes[0].get_legend() is not None) == (drawn > 0)
