# Few processes and few steps, since stock Lava pays for each process at every step.
SMALL_CIRCUIT = {"duration_ms": 7, "level_spikes": 4, "gain_mv": 1500, "sigma_px": 1, "colour_gain": 0}
