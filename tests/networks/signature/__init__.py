# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"arms": 12, "rings": 20}
