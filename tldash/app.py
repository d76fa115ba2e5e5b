"""The dashboard for `panel serve tldash/app.py`."""

from tldash.dashboard._site import TITLE, page

page().servable(title=TITLE, location=False)
