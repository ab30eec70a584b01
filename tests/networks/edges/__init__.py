# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"sigma_px": 1.2, "colour_sigma_px": 1.5, "surround_radius_px": 3}
