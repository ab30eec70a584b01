# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"discs": 4, "sectors": 6, "arms_per_sector": 2, "bins": 2, "rings_per_bin": 2, "sigma_px": 3}
