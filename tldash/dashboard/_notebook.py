"""Showing the dashboard in a notebook, with no set-up cell and no network."""

import sys
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import panel as pn

from tldash.playback._playback import Playback


def _shell() -> Any:
    ipython = sys.modules.get("IPython")  # a server should not pay for importing it
    return ipython and ipython.get_ipython()


def in_a_notebook() -> bool:
    return hasattr(_shell(), "kernel") and pn.state.curdoc is None


def shown_in_a_cell(playback: Playback, parts: Sequence[str]) -> Any:
    """On its own, a view needs none of Panel's six megabytes of scripts."""
    from tldash.channels._comm import CommView  # slow to import

    return CommView(playback, parts)._repr_mimebundle_()


def load_scripts() -> None:
    """Once in each cell that asks: re-running a cell throws away the output that held them."""
    _load_for(_shell().execution_count)


@lru_cache(maxsize=1)
def _load_for(cell: int) -> None:
    pn.extension(inline=True)
