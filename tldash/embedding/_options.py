"""What an embedded page can show and be set to."""

from tldash.playback._settings import DEFAULTS, SLIDERS

SLIDER_CHOICES = (*SLIDERS, "speed", "p", "left_nu", "left_f")
# The browser's engine has the draft step only, and no inviscid Burgers.
SETTINGS = tuple(name for name in DEFAULTS if name not in ("accuracy", "show_burgers"))

HISTORIES = 512
