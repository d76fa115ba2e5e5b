"""Old browsers, strict policies and shaky networks: the page works, or says why not."""

import pytest
from playwright.sync_api import expect

import tldash as tl
from tests.browser.driving import Screen, forgive, frame_sockets

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("missing", ["window.DecompressionStream", "Array.prototype.toSorted"])
def test_an_old_browser_is_told_what_it_lacks(page, address, missing):
    page.add_init_script(f"delete {missing}")
    page.goto(address)
    expect(page.get_by_role("alert")).to_contain_text(missing.rpartition(".")[2])
    expect(page.get_by_role("alert")).to_contain_text("Safari 16.4")


@pytest.mark.parametrize(
    ("sources", "words"),
    [("'unsafe-inline' 'unsafe-eval'", "must allow blob:"), ("'self'", "may not run its scripts")],
)
def test_a_strict_policy_leaves_the_still_and_the_reason(page, tmp_path, sources, words):
    written = tl.embed(tmp_path / "page.html").path
    headers = {"Content-Security-Policy": f"script-src {sources}"}
    page.route("http://localhost/notes", lambda route: route.fulfill(path=written, headers=headers))
    page.goto("http://localhost/notes")
    expect(page.get_by_text(words)).to_be_in_viewport()
    expect(page.get_by_alt_text("The density at time")).to_be_visible()
    forgive(page)


def test_the_frame_socket_outlives_any_number_of_breaks(page, server):
    page.add_init_script(
        """window.WebSocket = class extends WebSocket {
            constructor(url, ...rest) {
                super(url, ...rest);
                if (`${url}`.includes("/frames/")) window.frameSocket = this;
            }
        }"""
    )
    used = frame_sockets(page)
    page.goto(server.url + "?sites=100")
    screen = Screen(page)
    for _ in range(10):
        page.evaluate("(window.broken = frameSocket).close()")
        page.wait_for_function("frameSocket !== broken")
        screen.play_for(30)
    assert {"/frames/" in url for url in used} == {True}
