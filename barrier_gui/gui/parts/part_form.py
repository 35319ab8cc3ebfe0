"""The editor's form for the selected parts."""

from dataclasses import replace

from PySide6.QtWidgets import QPushButton

from barrier_gui.gui.forms.form import Form, attribute
from barrier_gui.gui.parts.edits import describe_selection
from barrier_gui.gui.parts.extent_fields import add_extent_fields
from barrier_gui.gui.parts.location_fields import add_location_fields
from barrier_gui.gui.parts.schedule_fields import add_schedule_fields
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.parts.value_fields import add_stored_fields
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.model import KINDS
from barrier_gui.model.kinds import SCHEDULED


def build_part_editor(form: Form) -> None:
    document = form.document
    if len(form.refs) == 1:
        heading = ElidedLabel(tone="heading")
        form.on_refresh(lambda _: heading.setText(document.model.title(form.refs[0])))
        form.wide(heading)
    else:
        form.heading(describe_selection(document).capitalize())
    form.text("Name", attribute("name"))
    kind, *others = (KINDS[name] for name in {ref.collection for ref in form.refs})
    if any(other.part_class is not kind.part_class for other in others):
        form.note(lambda _: "To edit their values, select parts of one kind.")
        return
    # Kinds of one class, such as barriers and fractures, share only their stored values.
    (add_stored_fields if others else KIND_VIEWS[kind.collection].add_fields)(form, kind)
    if kind.collection in SCHEDULED:
        add_schedule_fields(form)
    elif kind.collection == "observations":
        _add_series_fields(form)
    if kind.geometry == "line":  # its table of points is long
        add_extent_fields(form)
    add_location_fields(form, kind)
    if kind.geometry != "line":
        add_extent_fields(form)


def _add_series_fields(form: Form) -> None:
    if len(form.refs) > 1 or not (form.document.model.time or form.subjects()[0].series):
        return
    form.note(
        lambda parts: f"Its series has {len(parts[0].series):,} readings." * bool(parts[0].series)
    )
    button = form.fields["Series"] = QPushButton("Import a measured series…")
    button.clicked.connect(lambda: form.document.series_requested.emit(form.refs[0]))
    form.wide(button)
    remove = form.edit_button("Remove the series", lambda part: replace(part, series=()))
    form.on_refresh(lambda parts: remove.setVisible(bool(parts[0].series)))
