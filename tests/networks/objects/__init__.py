# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"size_px": 4, "fill_holes": False, "split": False}
