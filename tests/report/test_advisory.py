"""The field's graph, the farm advisory and the field advisory."""

import csv
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import mmpps
from mmpps.advice.setup import FarmSetup, FieldSettings
from mmpps.control.setup import ControlSetup
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS, title
from mmpps.places import RESOURCES
from mmpps.report.advice.advisory import farm_advisory, farm_message
from mmpps.report.advice.charts import field_chart
from mmpps.report.advice.output import board_blocks
from mmpps.report.advice.sentences import field_answer
from mmpps.report.blocks import Cards, Grid, Paragraph
from mmpps.report.chart import Chart, Line, Points, Rule
from mmpps.report.documents.advisory import advisory_report
from mmpps.report.formats import html
from mmpps.report.formats.files import write_report
from mmpps.report.formats.text import to_text
from mmpps.workflows.advise import advise
from mmpps.workflows.field_advisory import field_advisory
from tests.report.farms import farm_text, project_of, weekly

HOSTILE = ["=1+1", "<b>x</b>", "{level}", "0012"]
MUSTARD = (RESOURCES / "examples" / "mustard_aphid.csv").read_text("utf-8")


def layers(chart, kind, label=""):
    return [layer for layer in chart.layers if isinstance(layer, kind) and layer.label.startswith(label)]


def of_kind(blocks, kind):
    return [block for block in blocks if isinstance(block, kind)]


def test_a_graph_shows_nothing_after_the_day_advised_for():
    events = [("", "2026-05-08", "spray", "Early"), ("", "2026-05-22", "spray", "Late")]
    board = advise(project_of(farm_text(["A", "B"]), events=events), as_of="2026-05-18")
    chart, axis = field_chart(board.rows[0], board), board.rows[0].series.axis
    assert {axis.date(points.x.max()) for points in layers(chart, Points)} == {date(2026, 5, 15)}
    assert [rule.label for rule in layers(chart, Rule)] == ["Early", "Threshold 25"]
    (forecast,) = layers(chart, Line, "Forecast")
    assert [axis.date(time) for time in forecast.x[[0, -1]]] == [date(2026, 5, 19), date(2026, 6, 1)]


def test_a_graph_has_this_sites_earlier_seasons_on_this_seasons_dates():
    board = advise(project_of(farm_text(["A", "B"], (2023, 2024, 2026))))
    advice = next(one for one in board.rows if one.series.group.startswith("A"))
    lines = layers(field_chart(advice, board), Line, "Earlier seasons here")
    own = [one.pest.mean.tolist() for one in board.history if one.series.group.startswith("A")]
    assert sorted(line.y.tolist() for line in lines) == sorted(own) and len(own) == 2
    assert all(abs((advice.series.axis.date(line.x[0]) - date(2026, 5, 1)).days) <= 1 for line in lines)
    assert not any(line.sets_scale for line in lines)
    oldest = next(one for one in board.fields if one.series.group == "A / 2023")
    assert not layers(field_chart(oldest, board), Line, "Earlier")


def test_a_new_site_gets_a_few_seasons_of_others_but_not_the_wildest():
    past = project_of(farm_text([f"F{n}" for n in range(20)], (2024, 2025))).dataset
    board = advise(project_of(farm_text(["New", "Newer"])), [("past.csv", past)])
    lines = layers(field_chart(board.rows[0], board), Line, "Earlier seasons")
    assert len(lines) == 5
    assert max(line.y.max() for line in lines) < max(one.pest.mean.max() for one in board.history)


def test_the_day_that_the_crop_is_safe_is_in_view():
    farm = FarmSetup(fields={"A": FieldSettings(safe_after="2026-06-25")})
    board = advise(project_of(farm_text(["A", "B"]), farm=farm))
    chart = field_chart(board.fields[0], board)
    (rule,) = layers(chart, Rule, "Crop safe")
    assert chart.time_axis.date(rule.at) == date(2026, 6, 25) and rule.at < chart.x_range[1]


@pytest.mark.parametrize(("count", "graphs"), [(8, 8), (30, 3)])
def test_of_many_fields_those_that_need_something_get_the_graphs(count, graphs):
    quiet = [(f"Quiet {n}", [0, 1, 0, 1]) for n in range(count - 3)]
    urgent = [("Near", [3, 9, 24, 48]), ("Over", [9, 20, 40, 80]), ("Far over", [9, 30, 90, 200])]
    board = advise(project_of(weekly(*quiet, *urgent), 50.0, farm=FarmSetup("A. Rao"), title="Green Acres"))
    blocks = farm_advisory(board).blocks
    (cards,) = of_kind(blocks, Cards)
    assert [(card.title, card.verdict.text) for card in cards.cards[:3]] == [
        ("Far over", "Treat"), ("Over", "Treat"), ("Near", "Watch"),
    ]  # fmt: skip
    assert len(cards.cards) == graphs
    assert sum(len(grid.rows) for grid in of_kind(blocks, Grid)) == count - graphs
    lines = farm_message(board).splitlines()
    assert lines[:2] == ["Green Acres: farm advisory", "As of 22 May 2026 · Adviser: A. Rao"]
    assert lines[5].startswith("Far over: Treat. The mean was 200") and lines[8].startswith("Leave: Quiet")
    assert len(lines) == 9


def test_the_spreadsheets_hold_numbers_dates_and_the_users_text(tmp_path):
    text = weekly(*((name, [1, 2, 90.5 - place]) for place, name in enumerate(HOSTILE)))
    board = advise(project_of(text, events=[("=1+1", "2026-05-02", "spray", "@product")]))
    report = farm_advisory(board)
    for suffix in ("xlsx", "csv", "txt"):
        write_report(report, tmp_path / f"farm.{suffix}", None)
    book = CalamineWorkbook.from_path(tmp_path / "farm.xlsx")
    assert book.sheet_names == ["Summary", "This week"]
    header, *rows = book.get_sheet_by_name("This week").to_python()
    assert [row[0] for row in rows] == HOSTILE
    wanted = {"Action": "Treat", "Counted": date(2026, 5, 15), "Latest mean": 90.5, "Product": "@product"}
    assert dict(zip(header, rows[0], strict=True)).items() >= wanted.items()
    first = next(csv.DictReader((tmp_path / "farm.csv").read_text("utf-8-sig").splitlines()))
    assert (first["Field"], first["Last treated"], first["Latest mean"]) == ("'=1+1", "2026-05-02", "90.5")
    assert (tmp_path / "farm.txt").read_text("utf-8") == farm_message(board)
    page = html.page(report.title, report.blocks)
    assert "<b>" not in page and "&lt;b&gt;x" in page and "{level}" in page


def test_the_terminal_and_the_message_stay_short():
    board = advise(project_of(weekly(*((f"F{n}", [n % 7, n % 50, n % 90]) for n in range(400)))), replay=True)
    text = to_text(board_blocks(board))
    assert len(text.splitlines()) < 170 and "Of 400 fields" in text
    assert f"{board.rows[0].series.group}: the advice at each count" in text
    assert len(farm_message(board).splitlines()) < 30
    assert len(farm_advisory(board).table.rows) == 400


def advisory_of(project, model="aphid-hss"):
    found = fit(project.dataset.series()[0], MODELS[model])
    blocks = advisory_report(project, field_advisory(project, found)).blocks
    lead = next(block.text for block in of_kind(blocks, Paragraph) if block.tone == "answer")
    return lead, " ".join(to_text(blocks).split()), blocks


@pytest.mark.parametrize(
    ("counts", "begins"),
    [
        ([2, 5, 11, 19, 38, 70, 6], "The mean was 6 aphids"),
        ([1, 3, 8, 20, 46, 95], "Treat. The mean was 95 aphids"),
        ([3, 30, 200, 500, 380, 170, 70], "Treat. The mean was 70 aphids"),
        ([0, 0, 0], "Leave. The mean was 0 aphids"),
    ],
)
def test_the_field_advisory_gives_the_boards_sentence_and_no_curve(counts, begins):
    project = project_of(weekly(("A", counts)), 50.0)
    lead, text, blocks = advisory_of(project)
    assert begins in lead and lead == field_answer(advise(project).rows[0])
    assert "was due" not in text and "Looking back" not in text
    (chart,) = of_kind(blocks, Chart)
    assert {line.label for line in layers(chart, Line)} == {"", "Forecast"}


def test_the_field_advisory_pools_by_effort(tmp_path):
    data = mmpps.counts([1, 2, 3, 3], [3, 30, 40, 100], effort=[10, 10, 1, 10], time_unit="week")
    mmpps.fit(data, threshold=20).save_report(tmp_path / "field.txt", advisory=True)
    assert "The mean was 12.7 " in (tmp_path / "field.txt").read_text("utf-8")


def test_a_finished_season_is_looked_back_on_with_no_models_name_unless_it_was_sprayed():
    project = project_of(MUSTARD, 30.0)
    series = project.dataset.series()[0]
    project = replace(project, control=ControlSetup(until=float(series.times[-2])))
    lead, text, _ = advisory_of(project)
    assert lead.startswith("Leave.") and "Threshold passed" in text and "In a season like this one" in text
    assert not re.search("[\u0370-\u03ff]", text) and not any(title(one) in text for one in MODELS.values())
    sprayed = project_of(MUSTARD, 30.0, events=[("", series.axis.write(np.median(series.times)))])
    assert "Looking back" not in advisory_of(sprayed)[1]


def test_a_project_called_farm_is_not_named_twice():
    board = advise(project_of(weekly(("North", [3, 9])), 50.0, title="farm"))
    assert farm_advisory(board).title == "Farm advisory"
