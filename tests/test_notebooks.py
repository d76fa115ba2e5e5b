"""Runs every notebook, then checks in its kernel the numbers that its prose quotes."""

from itertools import pairwise

import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import ROOT

CHECKS = {
    "1_playground": "assert board.data.right_nu == 0.004",
    "2_lesson": """
assert abs(open_road.outflow / 1000 - 0.21) < 0.001
tail = (queue.density > 0.65).argmax("site")
assert abs((tail[-1] - tail[0]) / 300 + 0.3) < 0.01
assert round(green.outflow) == 82
assert (round(particles.flux, 2), round(mean_field.flux, 2)) == (0.16, 0.15)
assert states.bulk_density[2] > 0.7 > 0.32 > states.bulk_density[5]
assert all("shock wanders" in reason for reason in states.reason.values if reason)
""",
    "3_paper": """
assert abs(effective.data.from_flux.sel(nu=0.01, method="nearest") - 0.8) < 0.005
""",
    "4_research": """
from scipy.stats import chi2
assert data.converged.all()
assert abs(c / 1.295 - 1) < 0.05, c
assert chi2.sf(chi_squared, len(x) - 2) > 1e-4, chi_squared
""",
    "5_green_wave": """
assert laps.converged.all()
assert laps.travel_time.idxmin("offset").values.tolist() == [0.25, -0.25]
light, dense = laps.sel(cars=20, offset=0.25), laps.sel(cars=180, offset=-0.25)
assert abs(light.flux - dense.flux) < 3.9 * np.hypot(light.flux_error, dense.flux_error)
""",
}
PICTURES = {"1_playground": 0, "2_lesson": 3, "3_paper": 14, "4_research": 1, "5_green_wave": 2}


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_notebook(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "store it without outputs"
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS[path.stem]))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    for before, cell in pairwise(notebook.cells):
        if any("Warning" in output.get("text", "") for output in cell.get("outputs", ())):
            assert "AccuracyWarning" in before.source, "the text should explain each warning"
    assert sum("image/png" in output.get("data", ()) for output in outputs) == PICTURES[path.stem]
