"""The page and the server in headless Chromium."""

import io
import shutil
import signal
import socket

import numpy as np
import psutil
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

from experiments import InputError, View
from tests.experiments.batch.helpers import start, wait_until
from tests.experiments.recorded import program

FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=FLAGS)


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 600, "height": 560}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors


def coloured(page):
    """Which pixels of the 3-D view have a colour."""
    shot = page.screenshot(clip=page.locator("canvas").bounding_box())
    return np.ptp(np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")), axis=2) > 40


def assert_dragging_turns(page):
    wait_until(lambda: coloured(page).mean() > 0.03, 120)
    before = coloured(page)
    page.mouse.move(380, 200)
    page.mouse.down()
    page.mouse.move(440, 220, steps=2)
    page.mouse.up()
    wait_until(lambda: (coloured(page) != before).mean() > 0.02, 120)


def test_the_page_turns_and_plays_with_nothing_but_itself(clutch, page, tmp_path):
    name = '<b>run & "@DATA@"'
    file = View(shutil.copytree(clutch.folder, tmp_path / name), chains=True, balls="full").html(
        tmp_path / "a.html"
    )
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    page.wait_for_selector("body[data-drawn='6']")
    assert page.title().startswith(name)
    assert_dragging_turns(page)
    page.locator("#frame").fill("1")
    page.wait_for_selector("body[data-drawn='1']")
    page.get_by_text("Play").click()
    page.wait_for_selector("body:not([data-drawn='1'])")
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [file.as_uri()]


def test_the_pages_scale_bar_stays_true_as_it_zooms(clutch, page, tmp_path):
    view = View(clutch, camera="axial", walls="wear", drum="hidden", rotor=False, zoom=0.7)
    page.goto(view.html(tmp_path / "a.html").as_uri())
    page.wait_for_selector("body[data-drawn]")
    page.mouse.move(300, 200)
    for zoom in ("0.7", "0.77"):
        page.wait_for_selector(f"#angles:text-is('--azimuth 0 --elevation 0 --zoom {zoom}')")
        bar = page.locator("#bar")
        across = np.ptp(np.nonzero(coloured(page))[1]) / bar.bounding_box()["width"]
        assert across * float(bar.inner_text().removesuffix("mm")) == pytest.approx(80, rel=0.02)
        page.mouse.wheel(0, -100)
    assert page.locator("#dial").is_visible()


def test_a_notebook_cell_shows_the_page(ring, page):
    page.set_content(View(ring)._repr_html_())
    drawn = page.frame_locator("iframe").locator("body[data-drawn]")
    assert drawn.locator("#legend").get_attribute("src").startswith("data:image/png")
    assert not drawn.locator("#dial").is_visible()
    assert drawn.locator("#caption").inner_text().startswith("Pour 1 of 2")


def test_the_server_listens_on_loopback_only_and_answers_its_controls(clutch, page):
    server = start("view", clutch.folder, "--serve", "--port", 0)
    try:
        url = server.stdout.readline().strip()
        assert {link.laddr.ip for link in psutil.Process(server.pid).net_connections()} == {"127.0.0.1"}
        page.goto(url)
        assert_dragging_turns(page)

        def legend():
            return page.locator("img[src^='data:']").get_attribute("src")

        before = legend()
        page.locator(".v-select", has_text="Walls").click()
        page.get_by_role("option", name="pressure").click()
        wait_until(lambda: legend() != before, 120)
        before = legend()
        page.get_by_text("Play").click()
        wait_until(lambda: legend() != before, 120)
        page.close()
        server.send_signal(signal.SIGINT)
        server.communicate(timeout=120)
        assert server.returncode == 0
    finally:
        server.kill()


def test_a_port_in_use_is_refused(clutch):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot listen"):
        View(clutch).serve(taken.getsockname()[1])
