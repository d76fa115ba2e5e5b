"""The ipywidgets host."""
