import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tldash as tl
from tests.support import ROOT

ROAD = tl.Road(6, 0.4, tl.Light(0.1, 0.3), p=0.9)


@pytest.fixture
def data():
    return tl.record(tl.MonteCarlo(ROAD, histories=100, seed=2**62), [0, 1.5, 20])


def test_a_recording_is_what_advancing_gives_and_says_where_it_came_from(data):
    twin = tl.MonteCarlo(ROAD, histories=100, seed=2**62)
    twin.advance(1.5)
    assert data.density.dims == ("time", "site")
    assert np.array_equal(data.density.sel(time=1.5), twin.density)
    assert data.outflow.sel(time=1.5) == twin.outflow
    assert data.attrs == {
        **{"tldash_version": tl.__version__, "format_version": 1, "model": "MonteCarlo"},
        **{"sites": 6, "p": 0.9, "left": 0.4, "right_nu": 0.1, "right_f": 0.3, "right_phase": 0},
        **{"histories": 100, "seed": 2**62, "accuracy": "standard"},
    }


def test_netcdf_keeps_everything(data, tmp_path):
    xr.testing.assert_identical(tl.load(tl.save(data, tmp_path / "ρ ü.nc")), data)


def test_csv_is_a_plain_table_that_keeps_the_attributes(data, tmp_path):
    table = pd.read_csv(tl.save(data, tmp_path / "run.csv"))
    assert table.set_index(["time", "site"]).density[20, 6] == data.density.sel(time=20, site=6)
    assert json.loads(table.attributes[0]) == data.attrs


def test_an_interrupted_write_leaves_the_good_file(data, tmp_path, monkeypatch):
    path = tl.save(data, tmp_path / "run.nc")

    def half_written(_, scratch, **options):
        scratch.write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(xr.Dataset, "to_netcdf", half_written)
    with pytest.raises(KeyboardInterrupt):
        tl.save(data * 2, path)
    assert list(tmp_path.iterdir()) == [path]
    xr.testing.assert_identical(tl.load(path), data)


def test_files_that_cannot_be_read_say_why(data, tmp_path):
    with pytest.raises(ValueError, match=r"format version 99.*upgrade"):
        tl.load(tl.save(data.assign_attrs(format_version=99), tmp_path / "future.nc"))
    with pytest.raises(ValueError, match=r"not a whole NetCDF-4 file.*read_csv"):
        tl.load(tl.save(data, tmp_path / "run.csv"))


def test_a_dataset_of_format_1_still_opens():
    stored = tl.load(ROOT / "tests" / "stored" / "format-1" / "run.nc")
    again = tl.record(tl.MasterEquation(ROAD), [0, 1.5, 20])
    xr.testing.assert_allclose(stored, again)
    assert stored.attrs["right_f"] == 0.3
