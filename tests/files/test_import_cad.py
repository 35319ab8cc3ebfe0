"""A DXF file gives what a CAD program shows."""

import ezdxf
import pytest
from samples import MISREAD, told, traces

from barrier_gui.model import ModelError


@pytest.fixture
def read(tmp_path, imported):
    def run(document, **options):
        document.saveas(tmp_path / "plan.dxf")
        return imported(tmp_path / "plan.dxf", **options)

    return run


def starts(result):
    return [points[0][0] for points in traces(result)]


@pytest.mark.parametrize("layer", ["FAULTS", "faults"])
def test_a_block_takes_the_layer_of_its_insert(layer, imported):
    result = imported(MISREAD / "block-layer.dxf", layer=layer)
    assert traces(result) == [((10, 0), (20, 100)), ((60, 0), (60, 100))]


def test_hidden_layers_are_named_and_can_be_chosen(imported):
    assert '("OLD", "OFF")' in told(imported(MISREAD / "frozen.dxf"))
    assert starts(imported(MISREAD / "frozen.dxf", layer="old")) == [30]


def test_frozen_hides_a_whole_block_and_off_only_what_takes_its_layer(read):
    document = ezdxf.new()
    document.layers.add("Frozen").freeze()
    document.layers.add("Off").off()
    inner = document.blocks.new("inner")
    inner.add_line((0, 0), (0, 1))
    inner.add_line((1, 0), (1, 1), dxfattribs={"layer": "Own"})
    document.blocks.new("outer").add_blockref("inner", (0, 0))
    for x, layer in ((10, "FROZEN"), (20, "off"), (30, "Shown")):
        document.modelspace().add_blockref("outer", (x, 0), dxfattribs={"layer": layer})
    assert starts(read(document)) == [21, 30, 31]
    assert starts(read(document, layer="shown")) == [30]


def test_what_is_not_drawn_as_a_line_of_the_model_is_reported(read):
    document = ezdxf.new(setup=True)
    space = document.modelspace()
    space.add_line((0, 0), (5, 5))
    space.add_leader([(1, 1), (2, 3), (4, 3)])
    space.add_line((1, 0), (1, 5), dxfattribs={"invisible": 1})
    document.add_xref_def("roads.dwg", "Roads")
    space.add_blockref("Roads", (0, 0))
    document.layout().add_line((0, 0), (297, 0))
    result = read(document)
    assert starts(result) == [0]
    for words in ("annotation (LEADER 2)", "invisible (LINE 3)", 'block "Roads"', "paper space"):
        assert words in told(result)


def test_an_array_of_blocks_and_a_block_inside_itself(read):
    document = ezdxf.new()
    block = document.blocks.new("joint")
    block.add_line((0, 0), (0, 1))
    document.modelspace().add_blockref("joint", (0, 0)).grid(size=(1, 3), spacing=(1, 2))
    assert starts(read(document)) == [0, 2, 4]
    block.add_blockref("joint", (1, 0))
    with pytest.raises(ModelError, match="contains itself"):
        read(document)


def test_escapes_in_a_layers_name_become_letters(read, tmp_path):
    document = ezdxf.new("R2000")
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 1)]
    document.modelspace().add_3dface(corners, dxfattribs={"layer": "Разлом"})
    assert read(document, layer="разлом").model.barriers[0].name == "Разлом"
    assert b"\\U+0420" in (tmp_path / "plan.dxf").read_bytes()
