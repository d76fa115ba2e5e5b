"""The event loop that an animation runs on."""

import asyncio
import threading
from functools import cache


def nearest_loop() -> asyncio.AbstractEventLoop:
    """This thread's loop. Where a host calls from a plain thread, one of our own."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return _spare_loop()


@cache
def _spare_loop() -> asyncio.AbstractEventLoop:
    loop, started = asyncio.new_event_loop(), threading.Event()
    loop.call_soon(started.set)
    threading.Thread(target=loop.run_forever, name="tldash-playback", daemon=True).start()
    started.wait()
    return loop
