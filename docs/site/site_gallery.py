"""Runs each block of code in the gallery, and puts the picture that it makes below it."""

import ast
import html
import re
from pathlib import Path
from typing import Any

import matplotlib
from sphinx.application import Sphinx
from sphinx.util import logging

import tldash as tl

_log = logging.getLogger(__name__)
_SECTION = re.compile(r"(?ms)^### ([^\n]+)\n(.*?)```python\n(.*?)```")
_CALL = re.compile(r"(tl\.figures\.figure\([^)]*)\)")


def add_pictures(app: Sphinx, name: str, source: list[str]) -> None:
    if name != "docs/gallery":
        return
    for module in Path(tl.__file__).parent.rglob("*.py"):
        app.env.note_dependency(module)
    matplotlib.use("agg")
    folder = app.outdir / "_gallery"
    folder.mkdir(parents=True, exist_ok=True)

    def with_picture(section: re.Match[str]) -> str:
        title, words, code = section.groups()
        _log.info("gallery: %s", title)
        if app.config.quick_figures:  # the page then shows this call too
            code = _CALL.sub(r"\1, quick=True)", code)
        file = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-") + ".png"
        last_value(code).figure.savefig(folder / file, dpi=130)
        picture = f'<p><img src="../_gallery/{file}" alt="{html.escape(title)}" loading="lazy"></p>'
        return f"### {title}\n{words}```python\n{code}```\n\n{picture}"

    source[0] = _SECTION.sub(with_picture, source[0])


def last_value(code: str) -> Any:
    """As a notebook's cell would show it."""
    *statements, last = map(ast.unparse, ast.parse(code).body)
    names = {"tl": tl}
    exec("\n".join(statements), names)
    return eval(last, names)


def setup(app: Sphinx) -> None:
    app.add_config_value("quick_figures", False, "env", bool)
    app.connect("source-read", add_pictures)
