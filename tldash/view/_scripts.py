"""The scripts as text, for pages that can fetch no files."""

import json
import posixpath
import re
from functools import cache
from importlib import resources

from bokeh.resources import Resources

_IMPORT = re.compile(r'^(import [^;]* from )"(\.[^"]+)";$', re.MULTILINE)


@cache
def package_text(path: str) -> str:
    return (resources.files("tldash") / path).read_text(encoding="utf-8")


@cache
def bokeh_script() -> str:
    """BokehJS itself, without the widgets and the other bundles that the plots do not use."""
    return Resources(mode="inline", components=["bokeh"]).js_raw[0]


@cache
def importing(entry: str) -> str:
    """An expression that imports the package's module `entry`, with no bundler and no server.

    Each module gets a blob address, and so keeps its own scope. Only its imports are redirected.
    """
    modules: dict[str, list[str]] = {}

    def visit(path: str) -> None:
        if path not in modules:
            # Alternately its own text, and the path of a module that it imports.
            parts = _IMPORT.sub(r'\1"\0\2\0";', package_text(path)).split("\0")
            for index in range(1, len(parts), 2):
                parts[index] = posixpath.normpath(posixpath.join(path, "..", parts[index]))
                visit(parts[index])
            modules[path] = parts

    visit(entry)
    return f"""import((modules => {{
        const urls = {{}};
        for (const [path, parts] of Object.entries(modules)) {{
            const text = parts.map((part, i) => (i % 2 ? urls[part] : part));
            text.push("\\n//# sourceURL=tldash/" + path);
            urls[path] = URL.createObjectURL(new Blob(text, {{ type: "text/javascript" }}));
        }}
        return Object.values(urls).at(-1);
    }})({script_safe(modules)}))"""


def script_safe(value: object) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(value, ensure_ascii=False).replace("<", "\\u003c")


def component(entry: str) -> str:
    """A module whose `render` is that of `entry`, as Panel and anywidget expect."""
    load = f"let loaded; const load = () => (loaded ??= {importing(entry)});"
    return load + "export default { render: async (context) => (await load()).render(context) };"
