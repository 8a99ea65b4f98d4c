"""Whatever the manual points to is there."""

import pytest

from tests.manual.pages import PAGES, ROOT, Page, named


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_anchors_and_images_resolve(page):
    def resolves(link):
        file, _, anchor = link.partition("#")
        target = page.path.parent / file if file else page.path
        return target.exists() and (not anchor or anchor in Page(target).anchors)

    assert [link for link in page.links if not resolves(link)] == []


def test_the_index_leads_to_every_page():
    docs = ROOT / "docs"
    pages = {page.path.name for page in PAGES if page.path.parent == docs}
    assert pages - set(Page(docs / "README.md").links) == {"README.md"}
