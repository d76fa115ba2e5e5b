"""The mean field's flux, and the direct way to its steady state."""
