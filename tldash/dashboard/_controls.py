"""The Panel widgets that change the settings."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param

from tldash.dashboard._animation import Animation
from tldash.dashboard._markup import button, markup, styled
from tldash.dashboard._notebook import InNotebook
from tldash.dashboard._settings import (
    PARAMETERS,
    SLIDERS,
    Settings,
    escaped,
    from_text,
    help_line,
    slider_position,
    slider_range,
    slider_value,
    to_text,
)
from tldash.dashboard._track import Track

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
            *(_Field(settings, name, slider=True).layout for name in SLIDERS),
            styled(pn.Row, play, *others, role="buttons", **_WIDE),
            _Field(settings, "speed", slider=True).layout,
            _Field(settings, "strobe", slider=False).layout,
            self._fold,
            self._folded,
            **look,
        )

    def _toggle_fold(self) -> None:
        if not self._folded.objects:
            self._folded.objects = [
                _Field(self._settings, name, slider=name in _FOLDED_SLIDERS).layout
                for name in (*_FOLDED, *_FOLDED_SLIDERS)
            ]
        self._folded.visible = not self._folded.visible
        self._fold.label = f"{'▾' if self._folded.visible else '▸'} More settings"


class _Field:
    """One setting: its widget, perhaps a slider, and a line of help that errors replace."""

    def __init__(self, settings: Settings, name: str, slider: bool) -> None:
        self._settings, self._name, self._showing = settings, name, False
        entry = PARAMETERS[name]
        self._help = escaped(help_line(name))
        self._note = markup(self._help, "help", **_WIDE)
        label = entry.label.replace("ρ_L", "ρʟ")  # a widget's label is plain text
        self._widget, self._to_widget, from_widget = _widget_for(name, label)
        self._widget.param.watch(lambda event: self._change(from_widget(event.new)), "value")
        self._inputs, self._track = [self._widget], None
        if slider:
            self._track = styled(Track, label=label, bounds=list(slider_range(name)), **_WIDE)
            self._track.position = slider_position(name, getattr(settings, name))
            self._track.param.watch(lambda e: self._change(slider_value(name, e.new)), "position")
            self._inputs.append(self._track)
        self.layout = styled(pn.Column, *self._inputs, self._note, **_WIDE)
        settings._follow(name, self._show)
        if name in ("rho_L", *_FOLDED_SLIDERS):
            settings._follow("left_light", self._grey_out)

    def _show(self, value: Any) -> None:
        self._showing = True
        try:
            self._widget.value, self._note.object = self._to_widget(value), self._help
            if self._track:
                self._track.spoken = to_text(value)
                # Left alone if it is there already, or it would jump back under a moving finger.
                if slider_value(self._name, self._track.position) != value:
                    self._track.position = slider_position(self._name, value)
        finally:
            self._showing = False

    def _change(self, value: Any) -> None:
        if self._showing:
            return
        problem = None
        try:
            self._settings.update(**{self._name: value})
        except (TypeError, ValueError) as error:
            problem = str(error)

        async def answer() -> None:
            self._show(getattr(self._settings, self._name))
            if problem:
                self._note.object = f'<span class="error" role="alert">{escaped(problem)}</span>'

        pn.state.execute(answer)  # later, for Panel may not echo to a field that it is reading

    def _grey_out(self, left_light: bool) -> None:
        for widget in self._inputs:
            widget.disabled = left_light == (self._name == "rho_L")


def _widget_for(name: str, label: str) -> tuple[Any, Callable[[Any], Any], Callable[[Any], Any]]:
    """A widget, and the functions that turn a setting into its value and back."""
    entry, look = PARAMETERS[name], {"label": label, "role": "typed", **_WIDE}
    if isinstance(entry, param.Boolean):
        # A group of one, because a lone checkbox is not tied to its label.
        group = styled(pn.widgets.CheckBoxGroup, options=[label], **_WIDE)
        return group, lambda ticked: [label] * ticked, bool
    if isinstance(entry, param.Selector):
        return styled(pn.widgets.Select, options=entry.objects, **look), str, str
    return styled(pn.widgets.TextInput, **look), to_text, partial(from_text, name)
