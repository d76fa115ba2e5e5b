"""For `panel serve`: the dashboard and its parts in one of Panel's containers, by the link."""

import panel as pn

import tldash as tl

container = pn.state.session_args["in"][0].decode()
board = tl.Dashboard(sites=200)
names = ("profile", "particles", "flux_meter", "space_time", "phase_diagram", "controls")
parts = [getattr(board, name) for name in names] if "parts" in pn.state.session_args else [board]
content = pn.Column(*parts, sizing_mode="stretch_width")
pages, wide = (
    [("Road", content), ("Notes", "Nothing moves here.")],
    {"sizing_mode": "stretch_width"},
)
layouts = {
    "template": lambda: pn.template.BootstrapTemplate(main=parts),
    "tabs": lambda: pn.Tabs(*pages, dynamic=True, **wide),
    "card": lambda: pn.Card(*parts, title="Road", **wide),
    "accordion": lambda: pn.Accordion(*pages, active=[0], toggle=True, **wide),
}
layouts[container]().servable()
