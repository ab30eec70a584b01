# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"delta_theta": 0.53, "eta": 4, "threshold": 4.5, "corner_threshold": 5, "min_votes": 1, "window_px": 3}
