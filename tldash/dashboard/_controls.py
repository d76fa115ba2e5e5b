"""The Panel widgets that change the settings."""

from typing import Any

import panel as pn
import param

from tldash.dashboard._animation import Animation
from tldash.dashboard._markup import button, markup, styled
from tldash.dashboard._panel_internals import InNotebook
from tldash.dashboard._settings import (
    PARAMETERS,
    RESTARTING,
    SLIDERS,
    Settings,
    escaped,
    from_text,
    slider_position,
    slider_range,
    slider_value,
    to_text,
)

_FOLDED = ("sites", "histories", "p", "D", "accuracy", "seed", "tied", "left_light")
_FOLDED_SLIDERS = ("left_nu", "left_f")
_WIDE = {"sizing_mode": "stretch_width"}


class Controls(InNotebook, pn.Column):
    """Sliders and buttons for `settings`. The rarely used ones are built when first unfolded."""

    def __init__(self, settings: Settings, animation: Animation) -> None:
        self._settings = settings
        self._folded = styled(pn.Column, role="stack", visible=False, **_WIDE)
        self._fold = button("▸ More settings", self._toggle_fold, "fold", **_WIDE)
        play = button("", lambda: settings.update(playing=not settings.playing), "primary", **_WIDE)
        settings._follow("playing", lambda on: setattr(play, "label", "Pause" if on else "Play"))
        others = button("Step", animation.step, **_WIDE), button("Reset", animation.reset, **_WIDE)
        look = styled(dict, role="stack controls", **_WIDE)
        super().__init__(
            *(_field(settings, name, slider=True) for name in SLIDERS),
            styled(pn.Row, play, *others, role="buttons", **_WIDE),
            _field(settings, "speed", slider=True),
            _field(settings, "strobe"),
            self._fold,
            self._folded,
            **look,
        )

    def _toggle_fold(self) -> None:
        if not self._folded.objects:
            self._folded.objects = [
                _field(self._settings, name, slider=name in _FOLDED_SLIDERS)
                for name in (*_FOLDED, *_FOLDED_SLIDERS)
            ]
        self._folded.visible = not self._folded.visible
        self._fold.label = f"{'▾' if self._folded.visible else '▸'} More settings"


def _field(settings: Settings, name: str, slider: bool = False) -> pn.Column:
    """One setting: its widget, perhaps a slider, and a line of help that errors replace."""
    entry = PARAMETERS[name]
    restarts = name in RESTARTING and "Restarts" not in entry.doc
    help_line = escaped(entry.doc + " Restarts the road." * restarts)
    note = markup(help_line, "help", **_WIDE)
    label = entry.label.replace("ρ_L", "ρʟ")  # a widget's label is plain text
    typed = not isinstance(entry, param.Boolean | param.Selector)
    if typed:
        widget = styled(pn.widgets.TextInput, label=label, role="typed", **_WIDE)
    elif isinstance(entry, param.Selector):
        widget = styled(
            pn.widgets.Select, label=label, options=entry.objects, role="typed", **_WIDE
        )
    else:
        widget = styled(pn.widgets.Checkbox, label=label, **_WIDE)
    parts, showing = [widget, note], False

    def show(value: Any) -> None:
        nonlocal showing
        showing = True
        try:
            widget.value, note.object = to_text(value) if typed else value, help_line
            if slider and slider_value(name, track.value) != value:
                track.value = slider_position(name, value)
        finally:
            showing = False

    def change(value: Any) -> None:
        if showing:
            return
        try:
            settings.update(**{name: value})
        except (TypeError, ValueError) as error:
            show(getattr(settings, name))
            note.object = f'<span class="error" role="alert">{escaped(str(error))}</span>'
        else:
            show(getattr(settings, name))

    if slider:
        start, end, step = slider_range(name)
        look = {"show_value": False, "tooltips": False, "role": f"track {name}", **_WIDE}
        track = styled(pn.widgets.FloatSlider, label=label, start=start, end=end, step=step, **look)
        track.value = slider_position(name, getattr(settings, name))
        track.param.watch(lambda event: change(slider_value(name, event.new)), "value")
        parts.insert(1, track)
    settings._follow(name, show)
    widget.param.watch(lambda e: change(from_text(name, e.new) if typed else e.new), "value")
    field = styled(pn.Column, *parts, role="field", **_WIDE)
    if name in ("rho_L", *_FOLDED_SLIDERS):

        def grey_out(left_light: bool) -> None:
            for part in parts[:-1]:
                part.disabled = left_light == (name == "rho_L")

        settings._follow("left_light", grey_out)
    return field
