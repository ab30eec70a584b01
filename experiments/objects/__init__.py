"""Counting things: nuclei, coins, and noise."""
