"""Checks that what pip picks on each system comes as wheels: python -m tests.platforms

pip takes the newest release even if it must build it, so each set is resolved freely, and then
again with those versions and wheels only.
"""

import subprocess
import sys
from itertools import product

from tests.support import ROOT

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = (
    *("x86_64-manylinux_2_28", "aarch64-manylinux_2_28"),
    *("x86_64-pc-windows-msvc", "aarch64-pc-windows-msvc"),
    *("x86_64-apple-darwin", "aarch64-apple-darwin"),
)
# numba has no wheels for these. The README says so.
UNSUPPORTED = {("x86_64-apple-darwin", "3.14"), ("aarch64-pc-windows-msvc", "3.11")}


def resolve(system, python, *arguments, text=None):
    command = [
        sys.executable,
        "-m",
        "uv",
        "pip",
        "compile",
        "--system-certs",
        "--no-python-downloads",
    ]
    command += ["--no-annotate", "--python-platform", system, "--python-version", python]
    return subprocess.run([*command, *arguments], input=text, capture_output=True, text=True)


def complaint(system, python):
    """Empty if every version that pip would pick has a wheel."""
    picked = resolve(system, python, ROOT / "pyproject.toml")
    if picked.returncode:
        return picked.stderr
    wheels = resolve(system, python, "-", "--only-binary", ":all:", text=picked.stdout)
    return wheels.stderr if wheels.returncode else ""


def main():
    failed = False
    for target in product(SYSTEMS, PYTHONS):
        problem = " ".join(complaint(*target).split())
        print(*target, problem or "has wheels")
        failed |= bool(problem) and target not in UNSUPPORTED
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
