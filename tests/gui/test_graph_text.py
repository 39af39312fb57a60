"""No text in a graph is cut off or lies on another, and a line's name is beside that line."""

from dataclasses import replace
from datetime import date
from typing import get_args

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFont, QImage, QPainter

from mmpps.data.time.axis import TimeAxis
from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.charts.labels import faults, fitted_label, plain_label
from mmpps.project.graphs import GraphFormat, LegendPlace
from mmpps.report.chart import Chart, Line, Points, Rule, threshold_rule
from tests.gui.driving import colour_mask

X = np.linspace(0, 10, 50)
FAN = tuple(Line(X, X * (n + 1), f"A line with the long name {n}", n) for n in range(5))


@pytest.fixture
def canvas(qtbot):
    canvas = ChartCanvas()
    qtbot.addWidget(canvas)
    canvas.resize(640, 480)
    canvas.show()
    return canvas


def test_the_check_finds_each_kind_of_fault(qapp):
    page, word = QRectF(0, 0, 200, 100), plain_label("Treatment", QFont(), "#000000")
    assert not faults([word.at(5, 5), word.at(5, 50)], page)
    assert faults([word.at(-12, 5)], page) == ["“Treatment” does not fit."]
    assert faults([word.at(5, 5), word.turned().at(20, 0)], page) == ["“Treatment” overlaps “Treatment”."]
    assert faults([fitted_label("Treatment", QFont(), "#000000", 20, 3)], page)


@pytest.mark.parametrize("upright", [False, True])
def test_a_text_is_painted_within_its_box(qapp, upright):
    label = fitted_label("Aphids 🐞 per hundred young plants", qapp.font(), "#000000", 110, 3, centred=True)
    label = (label.turned() if upright else label).at(40, 40)
    image = QImage(250, 250, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        label.paint(painter)
    rows, columns = np.nonzero(~colour_mask(image, "white"))
    inked = QRectF(QPointF(columns.min(), rows.min()), QPointF(columns.max(), rows.max()))
    assert label.text == "Aphids 🐞 per hundred young plants" and len(label.lines) > 1
    assert label.box.adjusted(-1, -1, 1, 1).contains(inked) and inked.width() > 0.7 * label.box.width()


def test_no_numbers_dates_or_legend_place_make_a_fault(canvas):
    random = np.random.default_rng(0)
    for turn in range(120):
        scale, offset = 10.0 ** random.integers(-9, 12), random.choice([0, -3, 1000])
        y, axis = scale * (offset + X), TimeAxis("day", date(2026, 5, 1)) if turn % 2 else None
        x = X * 10.0 ** random.integers(*((0, 3) if axis else (-6, 9)))
        layers = (
            Line(x, y, "Fit, pest"),
            Points(x, y[::-1] / 7, "Ladybirds", 1, enemy=True),
            *(Rule("x", at, "Spray") for at in random.choice(x, 4)),
            threshold_rule(y[9], "y"),
        )
        chosen = GraphFormat(second_axis=turn % 3 == 0, legend=random.choice(get_args(LegendPlace)))
        chart = Chart(
            "Potato aphid", "Time (weeks)", "Aphids per hundred leaves", layers, axis, format=chosen
        )
        canvas.resize(random.integers(420, 900), random.integers(300, 600))
        canvas.show_chart(
            replace(chart, log_y=turn % 5 == 0 and offset > 0, species_labels=("Aphids", "Ladybirds"))
        )
        assert not canvas.text_faults(), turn


@pytest.mark.parametrize("count", [2, 5, 12, 24])
def test_the_names_of_treatments_are_whole(canvas, count):
    names, x = tuple(f"Imidacloprid 17.8 SL {n}" for n in range(count)), np.arange(float(count))
    canvas.show_chart(
        Chart("", "Treatment", "%", (Points(x, x),), x_range=(-0.5, count - 0.5), categories=names)
    )
    assert not canvas.text_faults() and set(names) < {label.text for label in canvas.lettering.labels}


def test_lines_are_named_in_the_plot_only_if_the_legend_would_wrap(canvas):
    canvas.show_chart(Chart("", "x", "y", FAN[:1]))
    assert not canvas.lettering.names and len(canvas.lettering.frame.legend.entries) == 1
    canvas.show_chart(Chart("", "x", "y", tuple(replace(line, y=X / 30 + n) for n, line in enumerate(FAN))))
    assert len(canvas.lettering.names) == 5 and not canvas.lettering.frame.legend.entries


def test_a_name_is_nearest_to_its_own_line_or_else_in_the_legend(canvas):
    random, named, x = np.random.default_rng(2), 0, np.linspace(0, 10, 600)
    for _ in range(25):
        lines = [
            replace(one, x=x, y=random.normal(0, 2) + np.sin(x * random.random() + n))
            for n, one in enumerate(FAN)
        ]
        canvas.show_chart(Chart("", "x", "y", tuple(lines)))
        canvas.show_all()
        listed = {text.text for _, text in canvas.lettering.frame.legend.entries}
        assert sorted([*listed, *canvas.lettering.names]) == [line.label for line in lines]
        for name, label in canvas.lettering.names.items():
            box, gaps = canvas.box.mapSceneToView(label.box).boundingRect(), {}
            wide, high = canvas.box.viewPixelSize()
            for line in lines:
                across = np.maximum(np.abs(x - box.center().x()) - box.width() / 2, 0) / wide
                up = np.maximum(np.abs(line.y - box.center().y()) - box.height() / 2, 0) / high
                gaps[line.label] = np.hypot(across, up).min()
            assert min(gaps, key=gaps.get) == name and gaps[name] > 0
            named += 1
    assert named > 60


def test_lines_that_coincide_stay_in_the_legend(canvas):
    canvas.show_chart(Chart("", "x", "y", tuple(replace(line, y=X) for line in FAN)))
    assert not canvas.lettering.names and len(canvas.lettering.frame.legend.entries) == 5


def test_a_legend_with_no_room_says_how_many_it_leaves_out(canvas):
    canvas.resize(300, 200)
    canvas.show_chart(Chart("", "x", "y", tuple(Points(X, X, f"Field number {n}") for n in range(40))))
    *shown, (_, more) = canvas.lettering.frame.legend.entries
    assert more.text == f"and {40 - len(shown)} more" and canvas.text_faults()


def test_aligned_graphs_start_and_end_level(canvas, qtbot):
    qtbot.addWidget(other := ChartCanvas())
    other.resize(canvas.size())
    canvas.align_with(other)
    canvas.show_chart(Chart("", "x", "y", (Line(X, X),)))
    other.show_chart(Chart("", "x", "y", (Line(X, X * 1e7, "Many"),), format=GraphFormat(legend="right")))
    one, two = canvas.box.geometry(), other.box.geometry()
    assert (one.left(), one.right()) == (two.left(), two.right()) and not other.text_faults()


def test_redrawing_leaves_no_items_behind(canvas):
    counts = set()
    for turn in range(30):
        chosen = GraphFormat(greys=turn % 2 == 0, legend=get_args(LegendPlace)[turn % 8])
        canvas.show_chart(Chart("", "x", "y", (*FAN, Rule("x", turn % 9, "Spray")), format=chosen))
        counts.add(len(canvas.scene().items()))
    assert len(counts) == 1
