"""Contrast, greys, arrowheads and the other marks of a graph, judged by its pixels where they can be."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QImage

from mmpps.data.reader import read_text
from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.charts.paths import arrowheads
from mmpps.gui.charts.render import chart_image
from mmpps.gui.charts.style import Style
from mmpps.project.graphs import GraphFormat
from mmpps.report.chart import ALARM, GREY, HUES, INK, Band, Chart, Line, Points, Whiskers, threshold_rule
from mmpps.report.colours import DARK, LIGHT, contrast
from mmpps.report.formatting import in_greys
from mmpps.report.trial.charts import curves_chart
from mmpps.trials.setup import TrialSetup
from mmpps.workflows.treatments import compare_treatments
from tests.gui.driving import colour_mask, spot

X = np.array([0.0, 10.0])
COLOURS = (*range(HUES + 1), INK, GREY, ALARM)


@pytest.fixture
def canvas(qtbot):
    canvas = ChartCanvas()
    qtbot.addWidget(canvas)
    canvas.resize(500, 400)
    canvas.show()
    return canvas


def test_contrast_is_that_of_wcag():
    assert contrast("#000000", "#ffffff") == pytest.approx(21)
    assert contrast("#767676", "#ffffff") == pytest.approx(4.54, abs=0.005)


@pytest.mark.parametrize("colours", [LIGHT, DARK, LIGHT.greys(), DARK.greys()])
def test_every_kind_of_line_and_name_has_enough_contrast(qapp, colours):
    style = Style(colours, QFont())
    for colour in COLOURS:
        assert contrast(style.text_colour(colour), colours.paper) >= 4.5
        for kind in ("faint", "projected", "thin"):
            image = QImage(1, 1, QImage.Format.Format_RGB32)
            pen = style.pen(Line(X, X, "", colour, **{kind: True})).color()
            ground, ink = (np.array(list(bytes.fromhex(c[1:]))) for c in (colours.paper, pen.name()))
            seen = np.round(ground + pen.alphaF() * (ink - ground)).astype(int)
            image.setPixel(0, 0, int.from_bytes(bytes([255, *seen])))
            assert contrast(image.pixelColor(0, 0).name(), colours.paper) >= 3


@pytest.mark.parametrize("colour", COLOURS)
def test_a_faint_line_on_the_dark_ground_is_seen_wherever_it_falls(canvas, colour):
    canvas.use_style(Style(DARK, canvas.font()))
    canvas.show_chart(Chart("", "", "", (Line(X, X / 7, "", colour, faint=True),), y_range=(-5, 5)))
    image = canvas.viewport().grab().toImage()
    places = [spot(canvas, x, x / 7) for x in np.linspace(1, 9, 60)]
    columns = [[image.pixelColor(p.x(), p.y() + dy).name() for dy in range(-2, 3)] for p in places]
    assert np.median([max(contrast(pixel, DARK.paper) for pixel in column) for column in columns]) >= 3


def test_in_greys_no_two_series_look_alike():
    random = np.random.default_rng(1)
    for _ in range(200):
        colours = random.permutation(HUES)[: random.integers(1, HUES + 1)].tolist()
        lines = [
            Line(X, X, f"{c}{d}", c, d) for c in colours for d in ("solid", "dash")[: random.integers(1, 3)]
        ]
        others = [kind(X, X, str(c), c) for c in colours for kind in (Points, Band)]
        drawn = in_greys([*lines, *others, threshold_rule(5, "y")])
        for one, other in combinations(drawn, 2):
            if hasattr(one, "dash") and hasattr(other, "dash"):
                assert one.dash != other.dash or (len(lines) > 5 and one.colour != other.colour)
            elif type(one) is type(other):
                assert one.symbol != other.symbol if isinstance(one, Points) else one.edge != other.edge


def test_a_graph_in_greys_has_no_hue(qapp):
    layers = [kind(X, X + c, str(c), c) for c in COLOURS for kind in (Line, Points)]
    chart = Chart("Title", "x", "y", (Band(X, X, "band", 1, X + 3), *layers), caption="Caption")
    assert not chart_image(chart, dots_per_inch=96).allGray()
    assert chart_image(replace(chart, format=GraphFormat(greys=True)), dots_per_inch=96).allGray()


@pytest.mark.parametrize("turn", [1, -1])
def test_arrowheads_point_along_the_path(turn):
    circle = 100 + 100j + 80 * np.exp(turn * 1j * np.linspace(0, 2 * np.pi, 200))
    heads = arrowheads(circle, QRectF(0, 0, 200, 200), 3, 12)
    outward, forward = heads.mean(axis=1) - (100 + 100j), heads[:, 0] - heads[:, 2]
    assert np.angle(forward / outward) == pytest.approx([turn * np.pi / 2] * 3, abs=0.1)


@pytest.mark.parametrize("path", [[], [5], [5, 5], [np.nan, 1], [900, 1000], [5, 6]])
def test_a_path_with_nothing_to_show_has_no_arrowhead(path):
    assert not len(arrowheads(np.array(path, complex) + 5j, QRectF(0, 0, 200, 200), 2, 12))


def test_an_arrowhead_is_drawn(canvas):
    inked = []
    for arrows in (0, 1):
        canvas.show_chart(Chart("", "", "", (Line(X, X, arrows=arrows),)))
        inked.append(colour_mask(canvas.viewport().grab().toImage(), LIGHT.of(0)).sum())
    assert inked[1] > inked[0] + 15


def test_a_range_narrower_than_its_marker_shows_beside_it(canvas):
    x, y = np.array([5.0]), np.array([5.0])
    layers = Whiskers(x, y - 0.01, upper=y + 0.01, capped=True), Points(x, y, symbol="star")
    canvas.show_chart(Chart("", "", "", layers, x_range=(0, 10), y_range=(0, 10)))
    mask, place = colour_mask(canvas.viewport().grab().toImage(), LIGHT.of(0)), spot(canvas, 5, 5)
    assert mask[place.y() - 2 : place.y() + 3, [place.x() - 10, place.x() + 10]].any(axis=0).all()


def test_a_trial_with_no_spray_on_record_marks_the_one_assumed():
    counts = {"Untreated": (10, 20, 30), "Soap": (11, 4, 6)}
    rows = [
        f"{name},{plot},{day},{count + plot}"
        for name, own in counts.items()
        for plot in range(3)
        for day, count in zip((3, 10, 17), own, strict=True)
    ]
    dataset = read_text("\n".join(["Treatment,Block,Day,Aphids", *rows]))
    (trial,) = compare_treatments(dataset, TrialSetup()).trials
    rule = curves_chart(trial, trial.pest).layers[0]
    assert (rule.at, rule.label) == (3, "Spray assumed after this")
