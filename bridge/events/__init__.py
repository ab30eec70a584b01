"""Event cameras: what a stream of events is, and what turns it into frames."""
