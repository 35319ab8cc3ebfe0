"""The editor's form for the selected parts."""

from barrier_gui.gui.forms.form import Form, attribute
from barrier_gui.gui.parts.edits import describe_selection
from barrier_gui.gui.parts.extent_fields import add_extent_fields
from barrier_gui.gui.parts.location_fields import add_location_fields
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.parts.value_fields import add_stored_fields
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.model import KINDS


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
    if kind.geometry == "line":  # its table of points is long
        add_extent_fields(form)
    add_location_fields(form, kind)
    if kind.geometry != "line":
        add_extent_fields(form)
