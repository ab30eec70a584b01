"""The networks and backends that there are."""

from typing import Any

# One line declares a network. The order is that of --help and the demo.
# ruff: noqa: F401
# isort: off
import spikevision.networks.edges
import spikevision.networks.corners
import spikevision.networks.segment
import spikevision.networks.symmetry
import spikevision.networks.signature
import spikevision.networks.objects
import spikevision.networks.regions
import spikevision.networks.axes
import spikevision.networks.shape

# isort: on
from bridge.core.parameters import check_name
from spikevision.declaration import Declaration

AnyDeclaration = Declaration[Any, Any]

_DECLARED: list[type[AnyDeclaration]] = Declaration.__subclasses__()
NETWORKS = {declaration.name: declaration() for declaration in _DECLARED}
CHIP_BACKENDS = ("loihi2-fast", "loihi2-sim", "loihi2")
BACKENDS = ("lava", "brian2", *CHIP_BACKENDS)


def look_up(name: str) -> AnyDeclaration:
    check_name("network", name, NETWORKS)
    return NETWORKS[name]
