"""A slider made of the browser's own range input.

Screen readers find no name on Bokeh's slider, and on a logarithmic one they read the exponent.
"""

from typing import ClassVar

import param
from panel.reactive import ReactiveHTML


class Track(ReactiveHTML):
    position = param.Number(0)
    bounds = param.List([0, 1, 0.01], doc="The first position, the last, and the step.")
    label = param.String()
    spoken = param.String(doc="The value that the position stands for.")
    disabled = param.Boolean(False)

    _template = """<input id="range" type="range" oninput="${script('slide')}"></input>"""
    _scripts: ClassVar = {
        "render": """
            [range.min, range.max, range.step] = data.bounds;
            range.ariaLabel = data.label;
            self.position(); self.spoken(); self.disabled();
        """,
        "slide": "data.position = range.valueAsNumber",
        "position": "range.value = data.position",
        "spoken": "range.ariaValueText = data.spoken",
        "disabled": "range.disabled = data.disabled",
    }
