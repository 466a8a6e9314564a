"""The print figure is read back by readers that did not write it, and the Plotly figure is compared
with its scene.
"""

import io
import itertools
import re
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from pypdf import PdfReader

import thp_core as thp
from thp_core.export import files
from thp_core.network.view import View, Window
from thp_core.plotting.network_figure import network_figure
from thp_core.plotting.print_figure.drawing import print_figure
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.scene_builder import build_scene

FIGURES = ["figure.svg", "figure.pdf", "figure.png"]
POINTS_PER_MM = 72 / 25.4


@pytest.fixture
def net(leukaemia):
    return leukaemia.test()


@pytest.fixture(scope="module")
def scene(leukaemia):
    return build_scene(leukaemia.test()._record, View())


@pytest.fixture(scope="module")
def large(tcga):
    return build_scene(tcga.test()._record, View())


def svg(scene, **options):
    return ET.fromstring(print_figure(scene, "svg", FigureOptions(**options)).content)


def texts(root):
    return [text.text for text in root.iterfind(".//{*}text")]


def dots(root):
    """The middle of each gene's circle."""
    genes = next(
        group for group in root.iterfind(".//{*}g") if group.get("id", "").startswith("genes")
    )
    outlines = [
        np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2) for path in genes
    ]
    return np.array([(outline.min(axis=0) + outline.max(axis=0)) / 2 for outline in outlines])


@pytest.mark.parametrize(
    ("figure", "mm"), [(None, 183), ({"width": "one"}, 89), ({"width": 120.5}, 120.5)]
)
def test_each_file_has_the_width_and_real_text(net, tmp_path, figure, mm):
    drawing, document, picture = net.export(tmp_path, FIGURES, figure=figure)
    root = ET.parse(drawing).getroot()
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(
        mm * POINTS_PER_MM, abs=0.01
    )
    (page,) = PdfReader(document, strict=True).pages
    assert float(page.mediabox.width) == pytest.approx(mm * POINTS_PER_MM, abs=0.01)
    assert "IGKC" in texts(root) and "IGKC" in page.extract_text()
    fonts = [
        font["/DescendantFonts"][0].get_object() for font in page["/Resources"]["/Font"].values()
    ]
    assert fonts and all("/FontFile2" in font["/FontDescriptor"] for font in fonts)
    with Image.open(picture) as image:
        assert image.width == pytest.approx(mm / 25.4 * 300, abs=1)
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert not any(
        net.fit.data.title.encode() in path.read_bytes() for path in (drawing, document, picture)
    )


@pytest.mark.parametrize("kind", ["svg", "pdf", "png"])
def test_the_same_input_gives_the_same_bytes(scene, kind):
    first, second = (print_figure(scene, kind, FigureOptions("one")).content for _ in range(2))
    assert first == second and b"CreationDate" not in first and b"dc:date" not in first


def test_a_dragged_gene_is_drawn_where_it_was_dropped(net, scene, tmp_path):
    genes = scene.genes
    place = (genes.x.mean(), genes.y.mean())
    before = files.preview(net._record, FigureOptions("one"))
    assert files.preview(net._record, FigureOptions("one")) is before
    net._record.choices.view = View().dragged({"IGKC": place})
    assert files.preview(net._record, FigureOptions("one")).content != before.content
    drawn = dots(ET.parse(net.export(tmp_path, "figure.svg")[0]).getroot())
    expected = genes[["x", "y"]].to_numpy().copy()
    expected[genes.gene == "IGKC"] = place
    scale = np.ptp(drawn[:, 0]) / np.ptp(expected[:, 0])
    assert drawn - drawn[0] == pytest.approx(scale * (expected - expected[0]), abs=0.01)


def test_a_zoomed_figure_holds_its_window_and_says_so(scene):
    x, y = scene.genes.x, scene.genes.y
    window = Window(x.median() - 3, y.median() - 2, x.median() + 3, y.median() + 2)
    inside = set(
        scene.genes.label[
            x.between(window.left, window.right) & y.between(window.top, window.bottom)
        ]
    )
    zoomed = replace(scene, window=window, legends=())
    written = texts(svg(zoomed))
    assert set(written) & set(scene.genes.label) == inside
    assert f"A detail, with {len(inside)} of the picture's 138 genes" in " ".join(written)
    assert texts(svg(zoomed, whole=True)) == texts(svg(replace(zoomed, window=None)))


def test_the_choice_of_labels_and_the_font_size(net):
    scene = replace(build_scene(net._record, View(marked=("HBB",))), legends=())
    everyone, hubs = set(scene.genes.label), set(scene.genes.label[scene.genes.hub])
    for labels, expected in {"marked": {"HBB"}, "hubs": hubs | {"HBB"}, "all": everyone}.items():
        root = svg(scene, labels=labels, font_size=5)
        assert set(texts(root)) & everyone == expected
        assert all(re.search(r"\b5px", text.get("style")) for text in root.iterfind(".//{*}text"))


def test_labels_without_room_are_counted(scene):
    printed = print_figure(replace(scene, legends=()), "svg", FigureOptions("one", 9, "all"))
    missing = len(set(scene.genes.label) - set(texts(ET.fromstring(printed.content))))
    assert missing > 0 and f"No room for {missing} of 138 gene labels" in printed.summary


def test_a_large_map_names_its_regions_and_has_the_whole_legend(large):
    written = " ".join(texts(svg(large))).replace("- ", "-")  # a line may end in a hyphen
    regions = large.regions[large.regions.named & (large.regions["size"] >= 15)]
    keys = [key.text for legend in large.legends for key in legend.keys]
    assert len(regions) >= 5
    for words in (*regions.name, *keys, *(legend.title for legend in large.legends), large.caption):
        assert words in written


def test_a_large_map_labels_its_leading_hubs(large):
    hubs = set(large.genes.label[large.genes.leading])
    assert len(hubs) >= 10 and hubs | {"Top hub"} <= set(texts(svg(large)))
    figure = network_figure(large)
    assert hubs <= {note.text for note in figure.layout.annotations}
    assert np.array_equal(figure.data[-1].marker.line.width > 0, large.genes.hub)


def test_labels_do_not_erase_dots(large):
    """Only a letter, which is darker, may lie on the middle of a dot."""
    grey = replace(large, genes=large.genes.assign(colour="#808080"))
    printed = print_figure(grey, "png", FigureOptions())
    pixels = np.asarray(Image.open(io.BytesIO(printed.content)).convert("L"))
    x, y = (dots(svg(grey)) * 300 / 72).astype(int).T
    assert pixels[y, x].max() <= 0x80


@pytest.mark.parametrize(
    ("which", "options"),
    [
        ("scene", FigureOptions()),
        ("scene", FigureOptions(50, 12, "all")),
        ("large", FigureOptions()),
    ],
)
def test_no_text_overlaps_another_or_leaves_the_page(request, monkeypatch, which, options):
    boxes, page = [], []

    def measure(figure, *_, **__):
        figure.set_dpi(300)
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes.extend(text.get_window_extent(renderer) for text in figure.axes[0].texts)
        page.append(figure.bbox)

    monkeypatch.setattr(Figure, "savefig", measure)
    print_figure(request.getfixturevalue(which), "png", options)
    assert len(boxes) > 20
    assert all(page[0].contains(*box.p0) and page[0].contains(*box.p1) for box in boxes)
    boxes = [box.padded(-0.5) for box in boxes]  # the lines of one name may touch
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def test_links_between_regions_are_drawn_only_if_marked(large):
    def curves(scene):
        return sum(
            " Q " in " ".join(path.get("d", "").split())
            for path in svg(scene).iterfind(".//{*}path")
        )

    bare = replace(large, legends=(), links=large.links.head(300))
    between = bare.links.between
    assert between.any() and curves(bare) == (~between).sum()
    # Each has a glow.
    assert curves(replace(bare, links=bare.links[between].assign(marked=True))) == 2 * between.sum()


def test_a_network_without_links_gives_its_caption(leukaemia):
    empty = build_scene(leukaemia.test(alpha=1e-300)._record, View())
    assert empty.genes.empty and " ".join(texts(svg(empty))) == empty.caption
    assert Image.open(io.BytesIO(print_figure(empty, "png", FigureOptions()).content)).height > 0
    assert len(network_figure(empty).data[-1].x) == 0


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ({"width": "three"}, "width must be 'one' or 'two'"),
        ({"width": 7}, "from 50 to 600"),
        ({"width": float("nan")}, "from 50 to 600"),
        ({"font_size": "7"}, "font_size must be from 4 to 16"),
        ({"labels": "some"}, "auto, all, hubs, marked"),
        ({"whole": "no"}, "True or False"),
        ({"height": 80}, "width, font_size, labels, whole"),
        ("one", "must be a dict"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(net, tmp_path, figure, words):
    with pytest.raises(thp.DataError, match=words):
        net.export(tmp_path / "out", FIGURES, figure=figure)
    assert not (tmp_path / "out").exists()


def test_plotly_draws_the_genes_the_regions_and_the_legend(large):
    traces = network_figure(large).data
    assert np.array_equal(traces[-1].x, large.genes.x) and np.array_equal(
        traces[-1].y, large.genes.y
    )
    assert sum(trace.fill == "toself" for trace in traces) == len(large.regions)
    names = [trace.name.replace("<br>", " ") for trace in traces if trace.name]
    assert names == [key.text for legend in large.legends for key in legend.keys]


def test_plotly_bends_a_link_and_keeps_a_name_as_text(scene):
    genes = scene.genes.head(2).assign(
        x=[0, 2], y=[0, 0], label=["<b>", "B"], tip=["<i>\nmore", ""]
    )
    links = scene.links.head(1).assign(a=0, b=1, bend=0.25)
    figure = network_figure(replace(scene, genes=genes, links=links, legends=()))
    *_, middles, drawn = figure.data
    assert (middles.x[0], middles.y[0]) == (1, 0.25)
    assert drawn.hovertext[0] == "&lt;i&gt;<br>more"
    anchors = {note.text: (note.x, note.y) for note in figure.layout.annotations}
    assert anchors["&lt;b&gt;"] == pytest.approx((0, 0)) and anchors["B"] == pytest.approx((2, 0))


def test_a_deep_zoom_leaves_the_key_its_size(scene):
    x, y = scene.genes.x[0], scene.genes.y[0]
    heights = []
    for half in (4, 0.5):
        zoomed = replace(scene, window=Window(x - half, y - half, x + half, y + half))
        heights.append(print_figure(zoomed, "svg", FigureOptions()).millimetres[1])
    assert heights[1] == pytest.approx(heights[0], abs=1)
