"""The map's figure, the report, the GeoTIFF and the parts' layers."""

import re
from dataclasses import replace
from html.parser import HTMLParser
from itertools import combinations

import numpy as np
import pyogrio
import pyogrio.raw
import pytest
import rasterio
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numerics.sites import HEAD, fault, site
from PIL import Image

from barrier_gui.analysis.contours import contour_levels
from barrier_gui.darcy import solve
from barrier_gui.files.importing.plan import NEW_SITE
from barrier_gui.model import Background, Boundary, Box, Observation, Particle, Polygon, Well
from barrier_gui.model.display import MAP_ELEMENTS, FieldScale, Page
from barrier_gui.model.editing.domain import with_domain
from barrier_gui.scenes.maps.close_up import close_up
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.report.files import save_figure
from barrier_gui.scenes.report.geotiff import write_geotiff
from barrier_gui.scenes.report.html_report import write_report
from barrier_gui.scenes.report.map_figure import map_figure
from barrier_gui.scenes.report.map_frame import true_north
from barrier_gui.scenes.report.part_layers import write_part_layers

CORNER = np.array([630_000, 4_970_000])
MARKUP = '<script>alert("$x^2$")</script> & co'
HEADS = ViewOptions("accurate")


def at(*points):
    return (CORNER + np.array(points)).tolist()


@pytest.fixture(scope="module")
def dammed():
    """The head is 30 − x/200 before the fault and 25 − x/200 after it, and 400 m³/d flow."""
    model = site(
        Box(*at((0, 0), (1000, 400))),
        size=40,
        name="Dammed site",
        crs="EPSG:32611",
        method="enriched",
        boundaries=[Boundary("left", pressure=30 * HEAD), Boundary("right", pressure=20 * HEAD)],
        barriers=[replace(fault(*at((400, 0), (400, 400)), resistance=100), name=MARKUP)],
        wells=[Well(at((700, 300))[0], 0, "PW1")],
        observations=[Observation(at((200, 100))[0], 28.5 * HEAD, "OW1")],
        particles=[Particle(at((100, 200))[0])],
    )
    return solve(replace(model, probes=NEW_SITE.on(model.domain, "").probes))


def with_model(solution, **changes):
    return replace(solution, model=replace(solution.model, **changes))


def texts(figure):
    return [each.get_text() for each in figure.axes[0].texts]


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3].astype(int)


def outline(text):
    """A label's turned rectangle, in pixels."""
    degrees, centre = text.get_rotation(), text.axes.transData.transform(text.get_position())
    text.set_rotation(0)
    box = shapely.box(*text.get_window_extent().extents)
    return shapely.affinity.rotate(box, degrees, tuple(centre))


def test_a_sites_figure_has_what_a_head_map_has_and_no_symbols_of_the_method(dammed, tmp_path):
    save_figure(map_figure(dammed, HEADS), tmp_path / "map.svg")
    drawing = (tmp_path / "map.svg").read_text(encoding="utf-8")
    said = " ".join(re.findall(r"<text[^>]*>([^<]*)</text>", drawing))
    for words in ("Dammed site", "Head (m)", "every 0.5 m", "29.0", "PW1", "28.5 m", "h = 30 m"):
        assert words in said
    for words in ("EPSG:32611", "630400", "Scale 1:", "Flow path", " N ", "&lt;script&gt;"):
        assert words in said
    assert not re.search("p̂|p_h|Probe|profile", said)


@pytest.mark.parametrize(("paper", "inches"), [("A4", (11.69, 8.27)), ("Tabloid", (17, 11))])
def test_the_page_has_its_size_and_the_map_its_stated_scale(dammed, tmp_path, paper, inches):
    figure = map_figure(dammed, HEADS, Page(paper=paper, dpi=100))
    save_figure(figure, tmp_path / "map.png")
    assert Image.open(tmp_path / "map.png").size == pytest.approx(np.multiply(inches, 100), abs=1)
    places = {each.get_text(): each.get_position()[0] for each in figure.axes[0].texts}
    (ratio,) = re.findall(r"1:([\d,]+)", " ".join(places))
    on_paper = (places["630800"] - places["630400"]) / 72 * 0.0254
    assert 400 / on_paper == pytest.approx(int(ratio.replace(",", "")))


def test_a_contours_label_lies_where_the_head_has_its_value(dammed):
    labels = map_figure(dammed, HEADS).axes[0].texts
    places = {each.get_text(): each.get_position()[0] for each in labels}
    found = [
        each
        for each in labels
        if each.get_bbox_patch() and re.fullmatch(r"\d\d\.\d", each.get_text())
    ]
    assert len(found) >= 8
    for label in found:
        x = 400 + 400 * (label.get_position()[0] - places["630400"]) / (
            places["630800"] - places["630400"]
        )
        assert float(label.get_text()) == pytest.approx((30 if x < 400 else 25) - x / 200, abs=1e-3)


@pytest.mark.parametrize("paper", ["A5", "A4"])
def test_no_two_labels_collide_in_a_crowd(dammed, paper):
    random = np.random.default_rng(0)
    points = at(*random.uniform((0, 0), (1000, 400), (150, 2)))
    crowd = [Observation(point, 25 * HEAD, f"Piezometer {i}") for i, point in enumerate(points)]
    figure = map_figure(with_model(dammed, observations=crowd), HEADS, Page(paper=paper, dpi=100))
    FigureCanvasAgg(figure).draw()
    boxes = [outline(each) for each in figure.axes[0].texts]
    assert len(boxes) > 50 and "Names that found no room" in " ".join(texts(figure))
    assert max((one & other).area for one, other in combinations(boxes, 2)) < 6  # square pixels
    assert shapely.box(*figure.bbox.extents).contains(shapely.union_all(boxes))


def test_each_element_can_be_turned_off(dammed):
    lacking = {"background", "rivers", "zones", "capture", "probes"}
    whole = pixels(map_figure(dammed, HEADS, Page(dpi=72)))
    for name in MAP_ELEMENTS:
        rest = pixels(map_figure(dammed, HEADS, Page(dpi=72, omitted=(name,))))
        assert np.array_equal(rest, whole) == (name in lacking), name
    assert texts(map_figure(dammed, HEADS, Page(omitted=tuple(MAP_ELEMENTS)))) == []


def test_the_background_lies_where_its_world_file_says_and_a_lost_one_is_told(dammed, tmp_path):
    """Its north-western pixel alone is red, and covers 0 to 500 by 200 to 400."""
    Image.fromarray(np.uint8([[(255, 0, 0), (255,) * 3], [(255,) * 3] * 2])).save(
        tmp_path / "b.png"
    )
    image = Background(str(tmp_path / "b.png"), (500, 0, 0, -200, *at((250, 300))[0]))
    bare = Page(dpi=72, omitted=tuple(set(MAP_ELEMENTS) - {"background"}))
    seen = pixels(map_figure(with_model(dammed, background=image), HEADS, bare))
    rows, columns = np.nonzero((seen[..., 0] > 200) & (seen[..., 1] < 60))
    assert (columns.max(), rows.max()) == pytest.approx((842 / 2, 595 / 2), abs=2)
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(2.5, 0.03)
    lost = with_model(dammed, background=replace(image, path=str(tmp_path / "gone.png")))
    assert "background map is left out" in " ".join(texts(map_figure(lost, HEADS)))


def test_north_follows_the_meridian(dammed):
    """1.64° east of UTM zone 11's meridian, at 44.87° north, it converges by 1.64° × sin 44.87°."""
    assert true_north(dammed.model) == pytest.approx(-1.16, abs=0.02)


def test_a_tiny_interval_is_widened_to_a_round_multiple(dammed):
    model = dammed.model.with_display(pressure=FieldScale(interval=1e-6 * HEAD))
    assert np.diff(contour_levels(replace(dammed, model=model))) / HEAD == pytest.approx(0.05)


def test_the_geotiff_holds_the_head_at_each_pixels_centre(dammed, tmp_path):
    write_geotiff(dammed, HEADS, 16, tmp_path / "head.tif")
    with rasterio.open(tmp_path / "head.tif") as file:
        assert (file.crs.to_epsg(), file.units, file.res) == (32611, ("m",), (16, 16))
        heads, x = (
            file.read(1, masked=True),
            np.array(file.xy([0] * file.width, range(file.width))[0]) - CORNER[0],
        )
    assert heads[3].mask.tolist() == (x > 1000).tolist()
    assert heads[3].compressed() == pytest.approx(
        (np.where(x < 400, 30, 25) - x / 200)[x <= 1000], abs=1e-4
    )


def test_the_parts_layers_carry_their_results(dammed, tmp_path):
    write_part_layers(dammed, path := tmp_path / "parts.gpkg")

    def read(layer):
        meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer)
        assert meta["crs"] == "EPSG:32611"
        return dict(zip(meta["fields"], columns, strict=True)), shapely.from_wkb(shapes)

    barriers, (trace,) = read("barriers")
    assert barriers["name"][0] == MARKUP and trace.length == 400
    values = [barriers[key][0] for key in ("resistance_d", "flow_across_m3_d", "max_jump_m")]
    assert values == pytest.approx([100, 400, 5], 1e-6)
    assert read("boundaries")[0]["net_inflow_m3_d"] == pytest.approx([400, -400])
    assert read("observations")[0]["residual_m"] == pytest.approx([0.5], 1e-5)
    assert read("outline")[1][0].area == 400_000


class _Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.words = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.words.append(data)


def test_the_report_stands_alone_and_names_stay_text(dammed, tmp_path):
    named = with_model(dammed, name=MARKUP, description=f"</p>{MARKUP}")
    write_report(named, HEADS, tmp_path / "report.html")
    page = _Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "script" not in page.tags and "svg" in page.tags
    assert page.links and all(link.startswith(("#", "data:")) for link in page.links)
    assert {"Map", "Estimated error", "Warnings", "Water budget", "Observations", "Inputs"} <= {
        *page.words
    }
    assert {MARKUP, f'Barrier 1 "{MARKUP}"', "400", "0.5", "100"} <= {*page.words}
    assert "error has not been estimated" in " ".join(page.words) and "p_h" not in page.words


def test_the_magnifier_shows_the_jump_that_p_h_smears(dammed):
    paper = solve(replace(dammed.model, method="condensed"))
    close = close_up(paper, np.array([400.0, 200.0]), 100)
    smeared, sharp = (
        np.abs(np.diff(image.astype(int), axis=1)).sum(axis=2) for image in close.images
    )
    assert (sharp.argmax(axis=1) == 49).all() and smeared.max() < sharp[:, 49].min() / 3
    assert (close.scale.high - close.scale.low) / HEAD == pytest.approx(5 + 240 / 200, 0.05)


def test_an_automatic_probe_stays_inside_the_outline():
    bay = Polygon([(0, 0), (100, 0), (100, 80), (70, 80), (60, 20), (50, 80), (20, 80)])
    model = NEW_SITE.on(bay, "")
    assert np.ravel(model.probes[0].points) == pytest.approx([10, 40, 170 / 3, 40])
    assert with_domain(model, Box((0, 0), (10, 6))).probes[0].points == ((0, 3), (10, 3))
    own = model.probes[0].with_location([(1, 1), (2, 2)])
    assert with_domain(replace(model, probes=[own]), Box((0, 0), (10, 6))).probes == (own,)
