"""Loading Panel's scripts into a notebook, so that it needs no set-up cell and no network."""

import sys
from functools import lru_cache
from typing import Any

import panel as pn


def load_scripts() -> None:
    """Once in each cell that asks: re-running a cell throws away the output that held them."""
    ipython = sys.modules.get("IPython")  # a server should not pay for importing it
    shell: Any = ipython and ipython.get_ipython()
    if hasattr(shell, "kernel") and pn.state.curdoc is None:
        _load_for(shell.execution_count)


@lru_cache(maxsize=1)
def _load_for(cell: int) -> None:
    pn.extension(inline=True)


class InNotebook:
    """For a Panel object that may be a cell's last line."""

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        load_scripts()
        return super()._repr_mimebundle_(include, exclude)  # type: ignore[misc]
