"""Help > User guide, and the links and images of the pages that it shows."""

import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtTest import QTest

from barrier_gui.files.resources import DOCS
from barrier_gui.gui.window.user_guide import UserGuide, heading_anchor


def click_link(browser, text):
    browser.moveCursor(QTextCursor.MoveOperation.Start)
    assert browser.find(text)
    cursor = browser.textCursor()
    cursor.setPosition(cursor.selectionStart() + 2)
    browser.setTextCursor(cursor)
    QTest.mouseClick(
        browser.viewport(), Qt.MouseButton.LeftButton, pos=browser.cursorRect().center()
    )


def top_heading(browser):
    """The heading on the first line in sight, if there is one."""
    document = browser.document()
    for block in map(document.findBlockByNumber, range(document.blockCount())):
        is_on_top = abs(browser.cursorRect(QTextCursor(block)).top()) < 20
        if is_on_top and block.blockFormat().headingLevel():
            return block.text()
    return None


def test_f1_opens_the_guide_and_its_links_lead_to_headings(hand, window, qtbot):
    hand.keys("F1")
    guide = window.findChild(UserGuide)
    qtbot.waitUntil(guide.isVisible)
    browser = guide.browser
    guide.resize(guide.width(), 400)  # so that a late heading can reach the top
    qtbot.waitUntil(lambda: browser.height() < 400)
    assert browser.toPlainText().startswith("User guide")
    image = browser.document().resource(
        QTextDocument.ResourceType.ImageResource, QUrl("images/guide-site.png")
    )
    assert not image.isNull() and browser.horizontalScrollBar().maximum() == 0
    click_link(browser, "How far off the quick answer is")
    assert top_heading(browser) == "The error of the quick answer"
    click_link(browser, "accurate answer")
    assert top_heading(browser) == "Accuracy"
    browser.backward()
    assert browser.toPlainText().startswith("Teaching")
    hand.menu("Help", "User guide")
    assert window.findChildren(UserGuide) == [guide]


@pytest.mark.parametrize("page", sorted(DOCS.glob("*.md")), ids=lambda page: page.name)
def test_links_stay_within_the_pages_that_ship(page):
    for link in re.findall(r"\]\((?!https?:)(\S+?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = (DOCS / name).resolve() if name else page
        assert target.is_file() and target.is_relative_to(DOCS), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in map(heading_anchor, headings), link
