"""Every use of a private name of Panel's. `test_panel_internals.py` fails if one of them changes.

A screen needs to know each document that it is shown in, and when that view ends. Panel tells
only subclasses, through `_get_model` and `_cleanup`.
"""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.model import Model

# Makes the model for one view. It gets a function that applies a change to that view from
# outside Bokeh's callbacks, and also returns a function to call when the view ends.
Change = Callable[[], None]
Opener = Callable[[Callable[[Change], None]], tuple[Model, Callable[[], None]]]


class PerView(pn.viewable.Viewable):
    def __init__(self, opener: Opener, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._opener = opener
        self._closers: dict[str, Callable[[], None]] = {}

    def _get_model(
        self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None
    ) -> Model:
        def apply(change: Change) -> None:
            if comm is not None:
                change()
                pn.io.push(doc, comm)
            elif doc.session_context:
                doc.add_next_tick_callback(change)  # which runs under the document's lock

        model, close = self._opener(apply)
        view = (root or model).ref["id"]
        self._models[view], self._closers[view] = (model, parent), close
        return model

    def _cleanup(self, root: Any = None) -> None:
        view = root.ref["id"] if root else None
        if view in self._closers:
            self._models.pop(view, None)
            self._closers.pop(view)()
        super()._cleanup(root)
