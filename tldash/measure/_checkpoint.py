"""A folder that keeps a sweep's finished points: `sweep.json`, and one file for each point."""

import hashlib
import json
from pathlib import Path
from typing import Any

from tldash._files import PathLike, as_path, write_text
from tldash.measure._provenance import check_format, stamp

Values = dict[str, Any]


def fingerprint(point: Values) -> str:
    """The same for equal points, whatever the order of their names; 1 and 1.0 are equal."""
    plain = {k: int(v) if isinstance(v, float) and v.is_integer() else v for k, v in point.items()}
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:24]


class Checkpoint:
    def __init__(self, folder: PathLike, study: Values) -> None:
        """`study` is all that decides the results, except the swept values."""
        self._folder = as_path("checkpoint", folder)
        if self._folder.is_file():
            raise NotADirectoryError(f"checkpoint must be a folder, but {self._folder} is a file")
        self._folder.mkdir(parents=True, exist_ok=True)
        manifest = self._folder / "sweep.json"
        if not manifest.exists():
            write_text(manifest, json.dumps(stamp() | {"study": study}, indent=1))
        stored = _read(manifest, "study")
        check_format(stored, manifest)
        before = stored["study"]
        changes = [
            f"{name} was {before.get(name)!r} and is now {study.get(name)!r}"
            for name in sorted(before.keys() | study.keys())
            if before.get(name) != study.get(name)
        ]
        if changes:
            raise ValueError(
                f"checkpoint {self._folder} belongs to another sweep ({'; '.join(changes)}); "
                "choose another folder"
            )

    def get(self, point: Values) -> Values | None:
        path = self._path(point)
        return _read(path, "result")["result"] if path.exists() else None

    def put(self, point: Values, result: Values) -> None:
        write_text(self._path(point), json.dumps({"point": point, "result": result}))

    def _path(self, point: Values) -> Path:
        return self._folder / f"point-{fingerprint(point)}.json"


def _read(path: Path, key: str) -> Values:
    try:
        stored = json.loads(path.read_bytes())  # from bytes, json detects UTF-16 and a BOM
    except ValueError:
        stored = None
    if not (isinstance(stored, dict) and isinstance(stored.get(key), dict)):
        raise ValueError(f"the checkpoint file {path} is damaged; delete it to compute it again")
    return stored
