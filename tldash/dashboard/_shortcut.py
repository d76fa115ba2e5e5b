"""A plain websocket that carries a screen's frames past Bokeh's protocol.

Through a Bokeh document a frame costs the server more than simulating it does. `tldash serve`
adds this route, which is what lets a whole class share one process. Where the route is missing
or cannot be reached, frames go through the document.
"""

import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

from tornado.websocket import WebSocketClosedError, WebSocketHandler


class Shortcut:
    """One screen's claim on the route. Only the page that was told the address can connect."""

    _is_served: ClassVar[bool] = False
    _waiting: ClassVar[dict[str, "Shortcut"]] = {}

    def __init__(self, hear: Callable[[str], None]) -> None:
        self.hear = hear
        self.socket: WebSocketHandler | None = None
        self.address = f"frames/{secrets.token_hex()}" if self._is_served else None
        if self.address:
            self._waiting[self.address] = self

    @classmethod
    def route(cls) -> tuple[str, type[WebSocketHandler]]:
        """The pattern to add to a Bokeh server. Screens made from now on will use it."""
        cls._is_served = True
        return r"/(frames/[0-9a-f]+)", _Handler

    def send(self, text: str) -> bool:
        """Whether the text went this way."""
        if self.socket is None:
            return False
        with suppress(WebSocketClosedError):
            # A tab that closes in mid-write is no error, so collect the outcome unread.
            self.socket.write_message(text).add_done_callback(lambda sent: sent.exception())
        return True

    def close(self) -> None:
        self._waiting.pop(self.address or "", None)
        if self.socket:
            self.socket.close()


class _Handler(WebSocketHandler):
    _shortcut: Shortcut | None = None

    def check_origin(self, origin: str) -> bool:
        return True  # the address is a secret, and behind a proxy the origin is not the host

    def open(self, *address: str, **_: Any) -> None:
        self._shortcut = Shortcut._waiting.pop(address[0], None)
        if self._shortcut is None:
            self.close()
        else:
            self.set_nodelay(True)
            self._shortcut.socket = self

    def on_message(self, message: str | bytes) -> None:
        if self._shortcut and isinstance(message, str):
            self._shortcut.hear(message)

    def on_close(self) -> None:
        if self._shortcut:
            self._shortcut.socket = None
