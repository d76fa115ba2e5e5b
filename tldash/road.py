"""Where programs and pickles of tldash 1.0 look for these two."""

from tldash.streets import Light, Road

__all__ = ["Light", "Road"]
