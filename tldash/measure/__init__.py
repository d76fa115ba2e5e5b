"""Recordings, steady states and sweeps, over any model."""
