"""Buttons that download the data, a live page, and the Python for this road."""

import io
from collections.abc import Callable

import panel as pn

from tldash.dashboard._animation import Animation
from tldash.dashboard._export import to_python
from tldash.dashboard._markup import markup, styled
from tldash.dashboard._settings import DEFAULTS, Settings, escaped
from tldash.embedding._page import page_html
from tldash.measure._csv import to_csv


def share_view(settings: Settings, animation: Animation) -> pn.Column:
    def profiles() -> str:
        return to_csv(animation.dataset().drop_dims(["past", "sampled_site"]))

    def counts() -> str:
        recent = animation.dataset()[["inflow", "outflow"]]
        return to_csv(recent.reset_coords(drop=True).rename(past="time"))

    code = markup("", "prose", sizing_mode="stretch_width")

    def show_code(*_: object) -> None:
        code.object = f"<pre>{escaped(to_python(settings._values))}</pre>"

    settings.param.watch(show_code, list(DEFAULTS))
    show_code()
    return styled(
        pn.Column,
        _download("Profiles as CSV", "profiles.csv", profiles, "Every curve, at every site, now."),
        _download("Flux as CSV", "flux.csv", counts, "The recent counts through each end."),
        _download(
            "Embeddable page",
            "traffic-light.html",
            lambda: page_html(settings._values),
            "One live file for lecture notes. It needs no Python and no network, and runs at "
            "draft accuracy with as many histories as a browser can manage.",
        ),
        _download("Python", "road.py", lambda: to_python(settings._values), "The lines below."),
        code,
        role="stack",
        sizing_mode="stretch_width",
    )


def _download(label: str, filename: str, text: Callable[[], str], explanation: str) -> pn.Row:
    def content() -> io.BytesIO:
        return io.BytesIO(text().encode())

    widget = styled(pn.widgets.FileDownload, callback=content, filename=filename, label=label)
    widget.width = 170
    words = markup(escaped(explanation), align="center", sizing_mode="stretch_width")
    return styled(pn.Row, widget, words, role="buttons", sizing_mode="stretch_width")
