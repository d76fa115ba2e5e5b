"""What an embedded page can show and be set to."""

from tldash.dashboard._settings import DEFAULTS, SLIDERS

DEFAULT_PANELS = ("profile", "particles", "flux_meter")
SLIDER_CHOICES = (*SLIDERS, "speed", "p", "left_nu", "left_f")
# The browser's engine has the draft step only, and no inviscid Burgers.
SETTINGS = tuple(name for name in DEFAULTS if name not in ("accuracy", "show_burgers"))

HISTORIES = 512
# The most sites × histories that a browser plays smoothly.
MAX_CELLS = 2_560_000
