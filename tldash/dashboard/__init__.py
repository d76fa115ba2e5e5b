"""The live picture: settings, player and plots, and the Panel and ipywidgets front ends."""
