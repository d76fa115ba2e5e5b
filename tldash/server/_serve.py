"""Serving the dashboard."""

import errno
import gc
import socket
import threading
import webbrowser
from collections.abc import Sequence

import panel as pn
import psutil
from bokeh.settings import settings as bokeh_settings

from tldash.channels._socket import routes
from tldash.dashboard._page import TITLE, page
from tldash.playback._animation import warm_up
from tldash.server._hosts import admit_only

_LOOPBACK = ("localhost", "127.0.0.1")
# Browsers send only slider values and acknowledgements.
_MAX_MESSAGE_BYTES = 2**20


def serve(
    port: int, browser: bool, classroom: Sequence[str] | None, proxies: Sequence[str] = ()
) -> None:
    """Serve until Ctrl-C.

    `classroom` opens it to the network, under these further host names. `proxies` are more names
    to answer to, each perhaps with a port.
    """
    threading.Thread(target=warm_up, daemon=True).start()
    public = [] if classroom is None else [*classroom, *_own_names()]
    origins = [f"{host}:{port}" for host in (*_LOOPBACK, *public)]
    origins += [*proxies, *(f"{host}:{port}" for host in proxies if ":" not in host)]
    try:
        server = pn.serve(
            {"/": page},
            title=TITLE,
            port=port,
            address="127.0.0.1" if classroom is None else "0.0.0.0",
            websocket_origin=[origin.lower() for origin in origins],
            websocket_max_message_size=_MAX_MESSAGE_BYTES,
            extra_patterns=routes(),
            location=False,
            show=False,
            start=False,
            verbose=False,
        )
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        reason = "is in use" if busy else f"cannot be used ({error.strerror})"
        raise OSError(f"port {port} {reason}; choose another with --port") from None
    application = server._tornado  # noqa: SLF001 (see docs/architecture.md)
    admit_only(application, [*origins, *bokeh_settings.allowed_ws_origin()])
    server.start()
    address = f"http://localhost:{port}/"
    print(f"tldash is running at {address} (Ctrl-C stops it)", flush=True)
    for host in public:
        print(f"Your class can open http://{host}:{port}/", flush=True)
    if browser:
        threading.Thread(target=_open_browser, args=[address], daemon=True).start()
    # Bokeh collects garbage after each viewer leaves. Sparing the libraries keeps that short.
    gc.freeze()
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        print("tldash has stopped")


def _open_browser(address: str) -> None:
    if not webbrowser.open(address):
        print("No browser could be started here, so open that address yourself.", flush=True)


def _own_names() -> list[str]:
    cards = psutil.net_if_addrs().values()
    addresses = [
        entry.address for card in cards for entry in card if entry.family == socket.AF_INET
    ]
    reachable = [address for address in addresses if not address.startswith(("127.", "169.254."))]
    return list(dict.fromkeys([*reachable, socket.gethostname()]))
