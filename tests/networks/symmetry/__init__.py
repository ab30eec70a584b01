# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {"radius": 9}
