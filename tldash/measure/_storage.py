"""Datasets on disk: NetCDF to keep them whole, CSV for other programs."""

import json
from pathlib import Path
from typing import Final

import numpy as np
import xarray as xr

from tldash import _checks
from tldash._files import PathLike, as_path, destination, replacing, write_text
from tldash.measure._provenance import check_format, stamp

_ENGINE: Final = "h5netcdf"


def save(dataset: xr.Dataset, path: PathLike) -> Path:
    """Write `.nc` or `.csv`. A file already there is replaced only once the new one is whole."""
    stamped = _checks.instance("dataset", dataset, xr.Dataset).copy()
    stamped.attrs = stamp() | dataset.attrs
    target = dataset_destination(path)
    if target.suffix.lower() == ".csv":
        write_text(target, to_csv(stamped))
    else:
        with replacing(target) as scratch:
            stamped.to_netcdf(scratch, engine=_ENGINE)
    return target


def load(path: PathLike) -> xr.Dataset:
    """Read a NetCDF file that any release of tldash saved."""
    source = as_path("path", path)
    if not source.is_file():
        raise FileNotFoundError(f"there is no file {source}")
    try:
        dataset = xr.load_dataset(source, engine=_ENGINE)
    except OSError as error:
        raise ValueError(
            f"{source} is not a whole NetCDF-4 file; to read a CSV file, use pandas.read_csv"
        ) from error
    check_format(dataset.attrs, source)
    return dataset


def dataset_destination(path: PathLike) -> Path:
    target = destination(path)
    if target.suffix.lower() not in (".nc", ".csv"):
        raise ValueError(_checks.refusal("path", "a name that ends in .nc or .csv", target.name))
    return target


def to_csv(dataset: xr.Dataset) -> str:
    """A plain table. Its first row holds the attributes too, as JSON in a last column.

    Comment lines would be tidier, but most readers of CSV trip over them.
    """
    table = (dataset if dataset.dims else dataset.expand_dims("row")).to_dataframe().reset_index()
    table["attributes"] = ""
    table.loc[0, "attributes"] = json.dumps(dataset.attrs, default=lambda v: np.asarray(v).tolist())
    return table.to_csv(index=False, lineterminator="\n")
