"""Many parts as a table: sorted, edited, and exchanged with a spreadsheet."""

from dataclasses import replace

import pytest
from numerics.sites import DAY, HEAD, days, fault, site
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from barrier_gui.model import Boundary, PartRef, Well


@pytest.fixture
def sheet(hand, window, workbench):
    workbench.solving.set_automatic(False)
    faults = [
        replace(fault((x, 0), (x, 400), resistance=resistance), name=name)
        for x, resistance, name in ((200, 300, "West"), (500, 20, "=Middle"), (800, 1000, "East"))
    ]
    wells = Well((100, 100), -100 / DAY, "PW1", radius=0.1), Well((300, 100), -50 / DAY, "PW2")
    workbench.document.reset(
        site(barriers=faults, wells=wells, boundaries=[Boundary("left", pressure=0)])
    )
    hand.keys("Ctrl+T")
    QApplication.processEvents()
    return window.table


@pytest.fixture
def paste(hand, sheet):
    def paste_at(cell, text):
        if cell:
            hand.click(middle(sheet, *cell), sheet.view.viewport())
        QApplication.clipboard().setText(text)
        hand.push(sheet.buttons["Paste"])
        return sheet.message.text()

    return paste_at


def middle(sheet, row, heading):
    column = [each.heading for each in sheet.rows.columns].index(heading)
    return sheet.view.visualRect(sheet.rows.index(row, column)).center().toTuple()


def resistances(workbench):
    return [each.resistance(1e-3) / days(1) for each in workbench.document.model.barriers]


def test_a_pasted_column_goes_to_the_rows_as_they_are_sorted(hand, sheet, paste, workbench):
    header = sheet.view.horizontalHeader()
    hand.click((middle(sheet, 0, "Resistance (d)")[0], header.height() / 2), header.viewport())
    assert sheet.rows.order == [1, 0, 2]
    paste((0, "Resistance (d)"), "1\r\n2,5\r\n3e2\r\n")
    assert resistances(workbench) == pytest.approx([2.5, 1, 300])
    assert workbench.document.selection == (PartRef("barriers", 1),)
    workbench.document.undo_stack.undo()
    assert resistances(workbench) == pytest.approx([300, 20, 1000])


def test_one_value_fills_the_selection_and_a_cell_can_be_typed(hand, sheet, paste, workbench):
    cells = [middle(sheet, row, "Resistance (d)") for row in range(3)]
    hand.drag(cells[0], cells[1], widget=sheet.view.viewport())
    paste(None, "7")
    hand.click(cells[2], sheet.view.viewport())
    QTest.keyClick(sheet.view, "9")
    QTest.keyClicks(QApplication.focusWidget(), "9\r")
    QApplication.processEvents()
    assert resistances(workbench) == pytest.approx([7, 7, 99])


def test_a_copied_table_pastes_back_without_a_change(hand, sheet, paste, workbench):
    hand.push(sheet.buttons["Copy"])
    text = QApplication.clipboard().text()
    assert text.splitlines()[2].startswith("'=Middle\t400\t")
    paste((0, "Name"), text)
    assert not workbench.document.is_modified
    paste((0, "Name"), text.replace("\t1000", "\t50"))
    assert resistances(workbench) == pytest.approx([300, 20, 50])
    assert workbench.document.model.barriers[1].name == "=Middle"


def test_rows_with_headings_become_new_wells(hand, sheet, paste, workbench):
    hand.choose(sheet.kind, "Wells (2)")
    paste(None, 'y\tX (m)\tname\tRate (m³/d)\n50\t600\t"New\nwell"\t−20\n60\t700\tB\t5\n')
    _, _, one, other = workbench.document.model.wells
    assert (one.point, one.name, other.point) == ((600, 50), "New\nwell", (700, 60))
    assert [one.rate * DAY, other.rate * DAY] == pytest.approx([-20, 5])
    paste((0, "Rate (m³/d)"), "\t12")
    assert (workbench.document.model.wells[0].rate, workbench.document.model.wells[0].pressure) == (
        None,
        12 * HEAD,
    )


@pytest.mark.parametrize(
    ("heading", "text", "cause"),
    [
        ("Aperture (m)", "1\nwide\n3", "Row 2, Aperture (m): “wide” is not a number"),
        ("Aperture (m)", "1\n-2", "Row 2, Aperture (m): must be positive"),
        ("Aperture (m)", "1\n\n3", "Row 2, Aperture (m): must be a number"),
        ("Resistance (d)", "1,000", "is ambiguous"),
        ("Resistance (d)", "1\t2", "has 2 columns"),
        ("Resistance (d)", "1\n2\n3\n4", "4 rows, for 3 barriers"),
        ("Name", "Name\tResistance (s)\nA\t5", "“Resistance (s)” is none of this table's"),
    ],
)
def test_a_bad_paste_names_its_cause_and_changes_nothing(paste, workbench, heading, text, cause):
    assert cause in paste((0, heading), text)
    assert not workbench.document.is_modified
