"""The table of networks. A network's modules are found by its name, and imported on first use."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from bridge.edges.parameters import EdgeParameters
from bridge.parameters import Parameters, check_name

if TYPE_CHECKING:
    from bridge.blueprint import Blueprint


@dataclass(frozen=True)
class Entry:
    name: str
    parameters: type[Parameters]
    purpose: str
    sample: str  # the demo's picture: a function of spikevision.samples

    def module(self, pattern: str) -> ModuleType:
        return import_module(pattern.format(self.name))

    @property
    def blueprint(self) -> "Blueprint[Any]":
        blueprint: Blueprint[Any] = self.module("bridge.{}.blueprint").BLUEPRINT
        return blueprint


NETWORKS = {
    entry.name: entry
    for entry in (
        Entry(
            "edges", EdgeParameters, "Find edges, with Gabor-type filters and spiking neurons.", "astronaut"
        ),
    )
}
BACKENDS = ("lava", "brian2")


def look_up(name: str) -> Entry:
    check_name("network", name, NETWORKS)
    return NETWORKS[name]
