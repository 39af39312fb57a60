"""Nothing is clipped on a small screen or a projector, and a graph gets most of the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QRect, QSize

from mmpps.data.reader import read_file
from mmpps.gui.charts.render import file_faults
from mmpps.gui.charts.view import ChartView
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES, FARM
from mmpps.project.lessons import LESSONS
from mmpps.report.chart import Rule, threshold_rule
from tests.gui.clipping import clipped
from tests.gui.driving import open_for
from tests.support import EXAMPLE_FILES

# Windows at 1024 × 768; at 150% on 1366 × 768 and on 1920 × 1080; and presenting at 1024 × 768.
SCREENS = ((1024, 700, False), (911, 480, False), (1280, 660, False), (1024, 768, True))
PROJECTS = {
    "soybean": EXAMPLES[0].project,
    "potato": lambda: replace(EXAMPLES[2].project(), model="aphid-prajneshu", threshold=30.0),
    "farm": FARM.project,
    "trial": lambda: Project(dataset=read_file(EXAMPLE_FILES / "made_up_spray_trial.csv")),
}


@pytest.fixture
def screens(window):
    def each(chosen=SCREENS):
        for width, height, presenting in chosen:
            if presenting != window.presenting:
                window.present()
                window.showNormal()
            window.resize(width, height)
            yield QSize(width, height)

    yield each
    if window.presenting:
        window.present()


def faults(window, settle, size, where):
    settle(window.session)
    assert window.size() == size or clipped(window, size)
    return [f"{where} at {size.width()} x {size.height()}: {fault}" for fault in clipped(window, size)]


def graphs(window):
    return [view for view in window.findChildren(ChartView) if view.isVisible()]


@pytest.mark.parametrize("name", PROJECTS)
def test_no_text_is_clipped_on_any_tab(window, settle, screens, tabs, name):
    window.session.open(PROJECTS[name](), fit=True)
    found = []
    for size in screens():
        for tab in tabs:
            window.show_tab(tab.id)
            found += faults(window, settle, size, tab.id)
            for chart in (view.chart for view in graphs(window) if view.chart and window.presenting):
                found += [f"{tab.id} in a file: {fault}" for fault in file_faults(chart)]
                rules = [one for one in chart.layers if isinstance(one, Rule) and "hreshold" in one.label]
                assert all(rule == threshold_rule(rule.at, rule.axis, rule.label) for rule in rules)
        window.show_tab("populations")
        for part in ("data", "notes", "model"):
            window.workspace.sides.reveal(part)
            found += faults(window, settle, size, part)
    assert not found, "\n".join(found)


def test_no_text_is_clipped_on_the_start_page(window, settle, screens):
    found = [fault for size in screens() for fault in faults(window, settle, size, "start")]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_no_text_is_clipped_in_a_lesson_that_is_presented(window, settle, screens, lesson):
    window.files.open_sample(lesson)
    size, found = next(screens(SCREENS[3:])), []
    for press in range(2 * len(lesson.steps)):
        found += faults(window, settle, size, f"press {press}")
        page = window.workspace.pages.currentWidget()
        found += [f"press {press}: it scrolls"] * bool(page.verticalScrollBar().maximum())
        window.workspace.lesson.forward.click()
    assert not found, "\n".join(found)


def test_graphs_get_two_thirds_of_the_width(window, tabs):
    seen = []
    for tab in (tab for tab in tabs if tab.listed):
        open_for(window, tab)
        area = QRect()
        for view in graphs(window):
            area |= view.rect().translated(view.mapTo(window, view.rect().topLeft()))
        seen += [(tab.id, area.width() >= 2 * 1366 / 3)] if graphs(window) else []
    assert len(seen) >= 7 and not [id for id, wide in seen if not wide]
