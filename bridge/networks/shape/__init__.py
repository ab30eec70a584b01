"""Shape recognition: a Ripple Pond that keeps its sectors apart, read by a spiking memory."""
