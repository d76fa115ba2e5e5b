"""Every use of Panel's internals. `test_panel_internals.py` fails if one of them changes."""

import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.model import Model
from bokeh.protocol.messages.patch_doc import patch_doc
from panel.io import notebook

# Sets a text property of a model in the browser, from outside Bokeh's callbacks.
Setter = Callable[[Model, str, str], None]
# Calls a function on the event loop of the server or the kernel that shows the view.
Scheduler = Callable[[Callable[[], None]], None]
# Makes the model for one view, and also returns a function to call when that view ends.
Opener = Callable[[Setter, Scheduler], tuple[Model, Callable[[], None]]]


class PerView(pn.viewable.Viewable):
    """Learns of each document that shows it, and of each view's end.

    Panel tells only subclasses, through `_get_model` and `_cleanup`.
    """

    def __init__(self, opener: Opener, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._opener = opener
        self._closers: dict[str, Callable[[], None]] = {}

    def _get_model(
        self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None
    ) -> Model:
        model, close = self._opener(partial(_set, doc, comm), partial(_schedule, doc, comm))
        view = (root or model).ref["id"]
        self._models[view], self._closers[view] = (model, parent), close
        return model

    def _cleanup(self, root: Any = None) -> None:
        view = root.ref["id"] if root else None
        if view in self._closers:
            self._models.pop(view, None)
            self._closers.pop(view)()
        super()._cleanup(root)


def _schedule(doc: Document, comm: Any, function: Callable[[], None]) -> None:
    async def on_the_loop() -> None:
        function()

    if comm is not None:
        function()
    elif doc.session_context:
        # Bokeh 3.10 runs all but coroutines on worker threads, which have no loop.
        doc.add_next_tick_callback(on_the_loop)


def _set(doc: Document, comm: Any, model: Model, name: str, text: str) -> None:
    if comm is not None:
        # A notebook's document has no lock, and the kernel may be handling a slider on another
        # thread. So the message is written by hand, and the document is left alone.
        _send_one_message_at_a_time()
        content: Any = {
            "events": [{"kind": "ModelChanged", "model": model.ref, "attr": name, "new": text}]
        }
        notebook.push(doc, comm, msg=patch_doc(patch_doc.create_header(), {}, content))
    elif doc.session_context:
        doc.add_next_tick_callback(lambda: setattr(model, name, text))  # runs under the lock
    else:
        setattr(model, name, text)


@cache
def _send_one_message_at_a_time() -> None:
    """Panel sends a message in three parts. If two threads mix theirs, the page is lost."""
    send, lock = notebook.send, threading.Lock()

    def send_whole(comm: Any, msg: Any) -> None:
        with lock:
            send(comm, msg)

    notebook.send = send_whole
