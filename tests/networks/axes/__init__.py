# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"coincidence": "and", "retina_px": 16, "directions": 2, "threshold": 0.01, "noise_margin": 0}
