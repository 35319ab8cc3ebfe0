"""The entities of a CAD drawing as a CAD program shows them, with its blocks taken apart."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from barrier_gui.files.importing.drawing import Drawing, check_count
from barrier_gui.model import ModelError

ANNOTATION = {
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE", "ACAD_TABLE"),
    *("LEADER", "MLEADER", "MULTILEADER", "TEXT", "MTEXT", "ATTRIB", "ATTDEF"),
}
_DEEPEST_NESTING = 50


class PlacedEntity(NamedTuple):
    """`hidden_by` is the frozen or switched-off layer that hides it, if there is one."""

    place: str
    entity: Any
    layer: str
    hidden_by: str


class ModelSpace:
    def __init__(self, document: Any, drawing: Drawing) -> None:
        self._document, self._drawing = document, drawing
        layers = {decoded(layer.dxf.name): layer for layer in document.layers}
        self._spellings = {name.casefold(): name for name in layers}
        self._frozen = {name for name, layer in layers.items() if layer.is_frozen()}
        self._hidden = self._frozen | {name for name, layer in layers.items() if layer.is_off()}
        self._count = self._visits = 0

    def entities(self) -> list[PlacedEntity]:
        return list(self._walk(self._document.modelspace(), "0", "", 0))

    def _walk(
        self, entities: Iterable[Any], outer_layer: str, frozen: str, depth: int
    ) -> Iterator[PlacedEntity]:
        """A frozen layer hides all of a block on it; one that is off, only what takes its layer."""
        for entity in entities:
            self._drawing.monitor.check()
            self._visits += 1
            check_count(self._visits, "entities")
            kind, layer = entity.dxftype(), self._layer(entity, outer_layer)
            is_invisible = entity.dxf.is_supported("invisible") and entity.dxf.invisible
            if is_invisible or kind in ANNOTATION or not hasattr(entity, "__virtual_entities__"):
                self._count += 1
                place = f"{kind} {self._count}"
                if is_invisible:
                    self._drawing.report.skip("marked as invisible", place)
                else:
                    yield PlacedEntity(
                        place, entity, layer, frozen or layer * (layer in self._hidden)
                    )
            elif depth > _DEEPEST_NESTING:
                raise ModelError("", "has a block that contains itself")
            else:
                inner = frozen or layer * (layer in self._frozen)
                yield from self._walk(self._parts(entity), layer, inner, depth + 1)

    def _layer(self, entity: Any, outer_layer: str) -> str:
        name = decoded(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
        return outer_layer if name == "0" else self._spellings.setdefault(name.casefold(), name)

    def _parts(self, entity: Any) -> Iterable[Any]:
        from ezdxf.xclip import XClip

        report = self._drawing.report
        if entity.dxftype() != "INSERT":
            parts = list(entity.__virtual_entities__())
            if not parts:
                report.skip("an object that only its own program can draw", entity.dxftype())
            return parts
        if entity.mcount > 1:
            return entity.multi_insert()
        place, block = f'block "{decoded(entity.dxf.name)}"', entity.block()
        if block is None or (block.block.is_xref and not len(block)):
            report.skip("its content is not in this file; bind external references first", place)
            return []
        if (clip := XClip(entity)).has_clipping_path and clip.is_clipping_enabled:
            report.add("warning", "a block that the drawing clips was read whole", place)

        def skip(part: Any, reason: str) -> None:
            report.skip("could not be placed", f"{part.dxftype()} of {place}")

        return [*entity.attribs, *entity.virtual_entities(skipped_entity_callback=skip)]


def decoded(name: str) -> str:
    r"""Older files write letters outside their code page as \U+0420."""
    from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

    text = decode_mif_to_unicode(decode_dxf_unicode(name.replace("\\u+", "\\U+")))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
