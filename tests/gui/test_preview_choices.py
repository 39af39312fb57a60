"""The preview's graph, its doubts, and what it remembers."""

from functools import partial
from pathlib import Path

import pytest

from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, understand
from mmpps.gui.sheet.panel import SheetPanel
from mmpps.gui.sheet.preview import Preview
from mmpps.project.document import Project
from mmpps.report.chart import Line
from tests.gui.test_import import User

FILES = Path(__file__).parents[1] / "data" / "workbooks"


@pytest.fixture
def opened(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("MMPPS_HOME", str(tmp_path))

    def open_(what):
        source = Source.of_text(what) if isinstance(what, str) else Source.of_file(what)
        return User(
            qtbot, Preview(None, partial(understand, source), source.sheets, ReadOptions(), remembers=True)
        )

    return open_


def lines(user):
    return {
        layer.label: layer.y.tolist() for layer in user.dialog.graph.chart.layers if isinstance(layer, Line)
    }


@pytest.mark.parametrize(
    ("name", "answer", "counts", "remembered"),
    [
        ("sheet_per_visit.xlsx", "Read the 7 sheets together", 28, True),
        ("blank_means_none.csv", "A blank is 0", 32, True),
        ("hidden_rows.xlsx", "Use only the rows", 10, False),
    ],
)
def test_the_window_asks(opened, name, answer, counts, remembered):
    user = opened(FILES / name)
    assert not user.dialog.ok.isEnabled()
    user.answer(answer)
    assert sum(len(one.prey) for one in user.series()) == counts
    user.click(user.dialog.ok)
    assert opened(FILES / name).dialog.ok.isEnabled() == remembered


def table(*fields):
    rows = (
        f"{week},{field},{week * n},{week + 7}" for n, field in enumerate(fields, 2) for week in (1, 2, 3)
    )
    return "Week,Field,Aphids,Xq\n" + "\n".join(rows)


def test_the_graph_follows_the_roles_which_are_remembered_until_read_afresh(opened):
    user = opened(table("North"))
    assert list(lines(user).values()) == [[2, 4, 6]] and not user.dialog.afresh.isVisible()
    user.give("Aphids", "Not used")
    user.give("Xq", "Pest count")
    assert list(lines(user).values()) == [[8, 9, 10]]
    user.click(user.dialog.ok)

    assert not opened(table("North").replace("Xq", "Other")).dialog.afresh.isVisible()
    user = opened(table("North", "South"))
    assert lines(user) == {"North": [8, 9, 10], "South": [8, 9, 10]}
    user.click(user.dialog.afresh)
    assert lines(user) == {"North": [2, 4, 6], "South": [3, 6, 9]}
    user.click(user.dialog.ok)
    assert not opened(table("North")).dialog.afresh.isVisible()


def test_the_panel_opens_its_warnings(qtbot, session, settle):
    qtbot.addWidget(panel := SheetPanel(session))
    panel.show()
    session.open(Project(dataset=read_file(FILES / "hidden_rows.xlsx")))
    settle(session)
    assert panel.notes.isVisible() and panel.notes.toPlainText().startswith(
        "Warning: Rows of the sheet are hidden"
    )
