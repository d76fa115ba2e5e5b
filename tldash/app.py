"""The dashboard for `panel serve tldash/app.py`."""

from tldash.dashboard._page import TITLE, page

page().servable(title=TITLE, location=False)
