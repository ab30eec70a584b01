"""Speed and memory. The machine is noisy, so only ratios from one run mean much."""
