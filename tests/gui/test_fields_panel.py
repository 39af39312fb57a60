import csv
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from mmpps.data.reader import read_file
from mmpps.gui import exports
from mmpps.gui.tabs.fields.outbreak_dialog import OutbreakDialog
from mmpps.gui.tabs.fields.panel import FieldsPanel
from mmpps.gui.tabs.populations.panel import PopulationsPanel
from mmpps.models.builtin.aphid import NORMAL
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.report.chart import Points
from mmpps.report.formats.text import to_text
from tests.gui.clipping import clipped


@pytest.fixture
def panel(qtbot, session, settle):
    panel = FieldsPanel(session)
    qtbot.addWidget(panel)
    panel.resize(780, 470)
    panel.show()
    session.open(Project(dataset=read_file(RESOURCES / "examples" / "simulated_trial.csv")))
    settle(session)
    return panel


def test_showing_the_tab_fits_compares_and_sums_up(panel):
    assert panel.rows.rowCount() == 18 and "16 of 18" in panel.answer().text
    panel.pages.setCurrentWidget(panel.two_models)
    assert "of 16 fields" in panel.answer().text and panel.two_models.chart.chart
    panel.resize(1300, 560)
    assert panel.two_models.chart.width() > 2 / 3 * panel.two_models.width() and not clipped(panel)
    assert "Seed treatment" in panel.treatments.text.toPlainText()
    assert "Two models" in to_text(panel.blocks())


def test_a_flagged_field_is_one_click_from_its_data(panel, session, qtbot):
    panel.flagged_only.click()
    assert [fit.series.group for fit in panel.rows.fits] == ["Untreated / 4", "Resistant variety / 6"]
    where = panel.table.visualRect(panel.rows.index(0, 0)).center()
    with qtbot.waitSignal(session.row_wanted) as wanted:
        qtbot.mouseClick(panel.table.viewport(), Qt.MouseButton.LeftButton, pos=where)
    assert session.series.group == "Untreated / 4" and wanted.args == [3 * 14]
    assert "more than one peak" in panel.reason.text()


def test_sorting_is_by_value_and_the_graphs_are_drawn(panel):
    panel.table.sortByColumn(5, Qt.SortOrder.DescendingOrder)
    sizes = [fit.derived["peak_size"].estimate for fit in panel.rows.fits[:16]]
    assert sizes == sorted(sizes, reverse=True)
    panel.pages.setCurrentWidget(panel.tiles)
    image = panel.tiles.grab().toImage()
    pixels = (image.pixelColor(x, y) for x in range(0, 700, 2) for y in range(0, 200, 2))
    assert sum(pixel.blue() > pixel.red() + 80 for pixel in pixels) > 100


def test_nothing_stale_stays_and_a_stopped_run_can_be_started_again(panel, session, settle):
    session.choose_model(NORMAL)
    assert panel.rows.rowCount() == 0 and not panel.export.isEnabled() and panel.export.toolTip()
    session.worker.cancel()
    assert "Stopped" in panel.answer().text
    panel.again.click()
    settle(session)
    assert (panel.fits[0].model.id, panel.second_fits[0].model.id) == ("aphid-normal", "aphid-hss")
    session.open(Project(dataset=read_file(RESOURCES / "examples" / "mustard_aphid.csv")))
    assert not panel.fits and "as a group" in panel.answer().text


def test_the_export_is_one_tidy_table_of_both_models(panel, tmp_path, monkeypatch):
    monkeypatch.setattr(exports, "choose_to_save", lambda *_: tmp_path / "fields.csv")
    panel.export.click()
    with (tmp_path / "fields.csv").open(encoding="utf-8-sig") as file:
        assert [row["model"] for row in csv.DictReader(file)] == ["aphid-hss", "aphid-normal"] * 18


def test_one_click_fits_each_outbreak_of_a_single_field(panel, session, settle, qtbot):
    graph = PopulationsPanel(session)
    qtbot.addWidget(graph)
    graph.show()
    session.open(
        Project(dataset=read_file(Path(__file__).parents[1] / "fitting/cases/second_rise.csv")), fit=True
    )
    settle(session)
    qtbot.waitUntil(graph.each_outbreak.isVisible)
    with qtbot.waitSignal(session.view_wanted) as wanted:
        graph.each_outbreak.click()
    settle(session)
    assert wanted.args == ["fields"] and panel.each_outbreak.isChecked()
    assert [fit.status for fit in panel.fits] == ["ok", "unreliable"]
    assert panel.reason.text().startswith("2 Mar to 20 Apr 2026: Peak about")
    panel.show_graph(panel.rows.index(0, 0))
    dialog = panel.findChild(OutbreakDialog)
    assert "Peak about" in dialog.results.toPlainText()
    assert max(layer.x.max() for layer in dialog.graph.chart.layers if isinstance(layer, Points)) == 49
    dialog.reject()
    panel.each_outbreak.click()
    assert not panel.fits


def test_a_new_threshold_shows_with_no_new_fits(panel, session, settle):
    fits, columns = panel.fits, panel.rows.columnCount()
    session.edit("Threshold", replace(session.project, threshold=30.0))
    settle(session)
    assert panel.fits is fits and panel.rows.columnCount() == columns + 1


def test_the_model_does_not_follow_the_species_counted_in_the_chosen_field(panel, session, settle, tmp_path):
    rows = [f"A,{week},{9 + week % 3},{2 + week % 4}\nB,{week},{week}," for week in range(1, 9)]
    (tmp_path / "fields.csv").write_text("\n".join(["field,week,aphids,ladybirds", *rows]))
    session.open(Project(dataset=read_file(tmp_path / "fields.csv")))
    settle(session)
    fits = panel.fits
    assert session.model.species == 2 and [fit.model.species for fit in fits] == [1, 1]
    session.choose_group("B")
    settle(session)
    assert panel.fits is fits and "no fit" not in panel.answer().text


@pytest.mark.parametrize("name", ["simulated_trial.csv", "made_up_farm_earlier.csv"])
def test_the_table_does_not_scroll_sideways_on_a_laptop(window, settle, name):
    window.session.open(Project(dataset=read_file(RESOURCES / "examples" / name), threshold=50.0))
    window.show_tab("fields")
    settle(window.session)
    table = window.workspace.panel().table
    assert table.model().rowCount() > 10 and table.horizontalHeader().length() <= table.viewport().width()
