"""Whatever the manual points to is there."""

import pytest

from tests.manual.pages import PAGES, Page, named


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_anchors_and_images_resolve(page):
    def resolves(link):
        file, _, anchor = link.partition("#")
        target = page.path.parent / file if file else page.path
        return target.exists() and (not anchor or anchor in Page(target).anchors)

    assert [link for link in page.links if not resolves(link)] == []
