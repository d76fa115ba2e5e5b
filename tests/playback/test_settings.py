from urllib.parse import parse_qsl

import ipywidgets
import pytest

import tldash as tl
from tldash.playback._link import from_query, to_query
from tldash.playback._scenes import SCENES


def test_a_refused_change_changes_nothing():
    board = tl.Dashboard(histories=100_000)
    with pytest.raises(ValueError, match="sites × histories must be at most 120,000,000"):
        board.update(f=0.1, sites=5000)
    assert (board.f, board.sites) == (0.5, 1000)


def test_the_tie_holds_until_the_inflow_is_moved():
    board = tl.Dashboard(lam=0.3, tied=True)
    board.lam = 0.2
    assert board.road.left == 0.2
    board.rho_L = 0.6
    assert (board.tied, board.lam, board.rho_L) == (False, 0.2, 0.6)


@pytest.mark.parametrize("scene", [None, *SCENES])
def test_a_link_gives_back_its_settings(scene):
    board = tl.Dashboard(scene=scene, nu=1 / 300, sites=100, f=0.5, strobe=True, accuracy="fine")
    query = dict(parse_qsl(to_query(board.snapshot, scene)))
    assert from_query(query) == (board.snapshot, scene, [])


def test_data_is_what_would_be_on_screen():
    board = tl.Dashboard(nu=0.01, sites=500)
    for _ in range(3):
        board.step()
        data = board.data
    assert (data.time.item(), data.phase.item()) == pytest.approx((15, 0.15))
    assert data.gamma.sel(site=500) == pytest.approx(0.5 + 0.005 / 0.3)
    assert dict(data.space_time.sizes) == {"past": 4, "sampled_site": 400}
    assert (data.space_time[-1] == data.density.sel(site=data.sampled_site)).all()
    board.lam = 0
    assert board.data.density.sum() == 0


def test_the_widget_is_made_of_real_sliders_that_can_be_linked():
    road, other = tl.widget(nu=0.004), ipywidgets.FloatSlider(0.3, max=1)
    assert isinstance(road.sliders["nu"], ipywidgets.FloatLogSlider)
    ipywidgets.link((other, "value"), (road.sliders["f"], "value"))
    assert road.f == road.settings.f == 0.3
    road.f = 0.755
    assert other.value == road.data.right_f == 0.755
