import shutil
import subprocess
import sys
import time

import pytest
import xarray as xr
from distributed import Client, LocalCluster

import tldash as tl
from tests.support import ROOT

ROAD = tl.Road(30)
GRID = {"nu": [0.02, 0.1], "rho_L": [0.1, 0.6, 0.9], "histories": 64}


def test_a_sweep_over_a_road(capsys, tmp_path):
    data = tl.sweep(ROAD, **GRID)
    assert dict(data.flux.sizes) == {"nu": 2, "rho_L": 3}
    assert data.flux.sel(rho_L=0.1).values == pytest.approx(0.09, abs=0.01)
    assert data.flux.sel(nu=0.02, rho_L=0.9) == pytest.approx(0.177, abs=0.01)
    assert "6/6" in capsys.readouterr().err
    xr.testing.assert_identical(tl.load(tl.save(data, tmp_path / "sweep.nc")), data)


def test_a_point_does_not_depend_on_the_rest_of_the_grid():
    whole, part = (tl.sweep(tl.Light(), nu=nu, sites=30) for nu in ([0.02, 0.1], [0.1]))
    assert whole.value.sel(nu=0.1) == part.value.sel(nu=0.1)
    assert part.value != tl.sweep(tl.Light(), nu=[0.1], sites=30, seed=2).value


def test_worker_processes_give_the_same_numbers():
    cluster = LocalCluster(n_workers=2, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        remote = tl.sweep(ROAD, executor=client, **GRID)
    xr.testing.assert_identical(remote, tl.sweep(ROAD, **GRID))


KILLABLE = """
import pathlib, sys, time, tldash as tl
folder = pathlib.Path(sys.argv[1])
def square(x):
    while x >= 3 and not (folder / "go").exists():
        time.sleep(0.05)
    with (folder / f"computed-{x}").open("a") as log:
        log.write("!")
    return x * x
print(tl.sweep(square, x=range(6), checkpoint=folder / "kept").value.values.tolist())
"""


def test_a_killed_sweep_resumes_without_redoing_or_losing_points(tmp_path):
    command = [sys.executable, "-c", KILLABLE, str(tmp_path)]
    with subprocess.Popen(command) as first:
        while len(list(tmp_path.glob("kept/point-*.json"))) < 3 and first.poll() is None:
            time.sleep(0.05)
        first.kill()
    (tmp_path / "go").touch()
    assert subprocess.check_output(command, text=True).strip() == "[0, 1, 4, 9, 16, 25]"
    assert [path.read_bytes() for path in tmp_path.glob("computed-*")] == [b"!"] * 6


def test_a_failing_point_is_named_and_the_finished_ones_are_kept(tmp_path):
    with pytest.raises(ZeroDivisionError, match=r"point \{'x': 0\}"):
        tl.sweep(lambda x: 1 / x, x=[2, 1, 0], checkpoint=tmp_path)
    assert len(list(tmp_path.glob("point-*.json"))) == 2


def test_a_checkpoint_refuses_another_sweep_and_names_a_damaged_file(tmp_path):
    tl.sweep(ROAD, checkpoint=tmp_path, **GRID)
    with pytest.raises(ValueError, match="sites was 30 and is now 31"):
        tl.sweep(tl.Road(31), checkpoint=tmp_path, **GRID)
    damaged = next(tmp_path.glob("point-*.json"))
    damaged.write_bytes(b"{")
    with pytest.raises(ValueError, match=f"{damaged.name} is damaged"):
        tl.sweep(ROAD, checkpoint=tmp_path, **GRID)


def test_a_checkpoint_of_format_1_still_resumes(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "format-1" / "sweep", tmp_path / "sweep")
    monkeypatch.setattr("tldash.measure._study.steady_state", lambda *_, **__: 1 / 0)
    data = tl.sweep(ROAD, checkpoint=folder, nu=[0.02, 0.1], model=tl.MeanField)
    assert data.flux.values == pytest.approx([0.16540697, 0.22694468])
