"""A bounded load on a server of our own, over loopback: python -m tests.benchmarks.classroom

With --soak it also follows the server's memory for ten minutes and through 300 visits.
With --panel it uses `panel serve` and the plugin.
"""

import asyncio
import sys
import time

import psutil

from tests.benchmarks.viewer import Viewer
from tests.browser.driving import running, serving
from tests.support import ROOT

CLASS = 30
LARGEST = "sites=10000&histories=12000&speed=5000&p=0.7&accuracy=fine&nu=10&D=5"
# Bokeh forgets a session 15 s after its last viewer leaves, and looks every 17 s.
FORGETTING_SECONDS = 40


async def measure(label, viewers, process, seconds=10):
    before = [(v.frames, v.bytes, v.latest["frame"]["time"]) for v in viewers]
    process.cpu_percent()
    await asyncio.sleep(seconds)
    after = [(v.frames, v.bytes, v.latest["frame"]["time"]) for v in viewers]
    rates = [
        [(b - a) / seconds for a, b in zip(*pair, strict=True)]
        for pair in zip(before, after, strict=True)
    ]
    frames, traffic, pace = zip(*rates, strict=True)
    print(
        f"{label:38} slowest {min(frames):4.1f} frames/s and {min(pace):5.1f} time/s, "
        f"at most {8e-6 * max(traffic):.2f} Mbit/s, server CPU {process.cpu_percent():.0f}%",
        flush=True,
    )


async def join(port, count):
    return [await Viewer(port, f"seed={seed}").open() for seed in range(count)]


async def lecture(port, process):
    paper = await Viewer(port, "scene=paper&speed=5000").open()
    await measure("300,000 histories, flat out", [paper], process)
    paper.close()
    paper = await Viewer(port, "scene=paper").open()
    await measure("300,000 histories, as the scene", [paper], process)
    paper.close()
    viewers = await join(port, 1)
    await measure("one viewer", viewers, process)
    start = time.monotonic()
    viewers += await join(port, CLASS - 1)
    print(f"{CLASS - 1} more joined in {time.monotonic() - start:.1f} s")
    await measure(f"{CLASS} viewers", viewers, process)
    more = await join(port, CLASS)
    await measure(f"{2 * CLASS} viewers", viewers + more, process)
    for viewer in more:
        viewer.close()
    heavy = await Viewer(port, LARGEST).open()
    await measure(f"{CLASS} beside the largest settings", viewers, process)
    await measure("the one with the largest settings", [heavy], process, 4)
    print(f"  which is told that its pace is {heavy.latest['pace']}")
    for viewer in (*viewers, heavy):
        viewer.hidden = True
    await asyncio.sleep(1)
    await measure("all tabs hidden", viewers, process, 4)
    for viewer in (*viewers, heavy):
        viewer.close()
    process.cpu_percent()
    await asyncio.sleep(4)
    print(f"all tabs closed: server at {process.cpu_percent():.0f}% of a core")


async def soak(port, process):
    def memory(label):
        print(f"{label}: {process.memory_info().rss / 1e6:.0f} MB", flush=True)

    viewers = await join(port, 5)
    for minute in range(1, 11):
        await asyncio.sleep(60)
        memory(f"5 viewers, minute {minute}")
    for viewer in viewers:
        viewer.close()
    for visits in range(50, 301, 50):
        for _ in range(50):
            (await Viewer(port).open()).close()
        await asyncio.sleep(FORGETTING_SECONDS)
        memory(f"after {visits} visits")


def main():
    plugin = ["--plugins", "tldash.plugin", "--address", "127.0.0.1"]
    with_panel = running("-m", "panel", "serve", ROOT / "tldash" / "app.py", *plugin)
    with with_panel if "--panel" in sys.argv else serving() as server:
        work = soak if "--soak" in sys.argv else lecture
        asyncio.run(asyncio.wait_for(work(server.port, psutil.Process(server.process.pid)), 1200))
        print(f"lines in the log after its first: {len(server.log.splitlines()) - 1}")


if __name__ == "__main__":
    main()
