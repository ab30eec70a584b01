"""The networks as Brian2 equations: the reference that the Lava models are checked against."""

from brian_models.compat import import_brian2

import_brian2()

__all__: list[str] = []
