"""The Panel host."""
