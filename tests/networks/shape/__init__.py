# Settings that keep the circuit small, for the tests that all networks share.
SMALL_CIRCUIT = {
    "discs": 4,
    "sectors": 4,
    "arms_per_sector": 3,
    "bins": 1,
    "rings_per_bin": 2,
    "levels": 2,
    "sigma_px": 5,
}
