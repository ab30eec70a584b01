"""What Lava and Brian2 share: parameters, wiring, spike records and circuits. Imports neither."""

__all__: list[str] = []
