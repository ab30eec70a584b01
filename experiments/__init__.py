"""Experiments, baselines and benchmarks. Run as `python -m experiments NAME`."""
