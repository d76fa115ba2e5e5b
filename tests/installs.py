"""Installs tldash as a new user would, outside the checkout, and tries each command.

python -m tests.installs wheel sdist git
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driving import Screen, launch, serving, watch_for_trouble
from tests.support import ROOT


def requirement(source, folder):
    if source == "git":
        return f"git+{ROOT.as_uri()}"
    # With no flag, the wheel is built from the sdist, so that each tests the other.
    subprocess.run(
        [sys.executable, "-m", "build", "-o", folder, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    return next(folder.glob({"wheel": "*.whl", "sdist": "*.tar.gz"}[source]))


def check(source, folder, page):
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")

    def run(command, *arguments):
        subprocess.run([scripts / command, *arguments], check=True, cwd=folder)

    run("python", "-m", "pip", "install", "--quiet", requirement(source, folder))
    run("tldash", "run", "data.nc", "--until", "100")
    run("python", "-c", "import tldash; assert tldash.load('data.nc').outflow[-1] > 20")
    run("tldash", "embed", "page.html")
    trouble = watch_for_trouble(page)
    page.goto((folder / "page.html").as_uri())
    Screen(page).play_for(100)
    with serving(python=scripts / "python") as server:
        page.goto(server.url)
        Screen(page).play_for(100)
        page.close()
    assert trouble == []


def main():
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for source in sys.argv[1:] or ["wheel"]:
            with tempfile.TemporaryDirectory() as folder:
                check(source, Path(folder), browser.new_page())
            print(f"{source}: run, embed and serve all work")


if __name__ == "__main__":
    main()
