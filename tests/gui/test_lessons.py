"""Each step of each lesson is performed by its button, and what it says will be seen is looked for on the screen."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest
from scipy.stats import skew

from mmpps.control.game.rules import STRATEGIES, WEEKS
from mmpps.control.game.season import play
from mmpps.gui.charts.view import ChartView
from mmpps.project.lessons import LESSONS
from mmpps.report.blocks import Grid
from mmpps.report.chart import Bars, Chart, Line, Points
from mmpps.report.formats.text import to_text
from tests.gui.driving import LEFT, click_card, sentence, type_into


class Seen:
    """What is on the screen."""

    def __init__(self, window):
        self.panel, self.banner, self.session = (
            window.workspace.panel(),
            window.workspace.panel().answer().text,
            window.session,
        )
        self.lesson = window.workspace.lesson.text.text()

    def layers(self, kind, label=""):
        charts = [
            view.chart for view in self.panel.findChildren(ChartView) if view.isVisible() and view.chart
        ]
        return [
            one for c in charts for one in c.layers if isinstance(one, kind) and one.label.startswith(label)
        ]

    def line(self, label):
        return self.layers(Line, label)[0]

    def column(self, name):
        """Of Control's scorecard."""
        card = self.panel.scenarios.card
        at = [card.headerItem().text(i) for i in range(card.columnCount())].index(name)
        return [card.topLevelItem(row).text(at) for row in range(card.topLevelItemCount())]

    def says(self, *figures, on):
        """Each figure is both in the lesson's claim and `on` the screen."""
        for figure in figures:
            whole = rf"(?<![\d.]){re.escape(figure)}(?!\.?\d)"
            assert re.search(whole, self.lesson) and re.search(whole, str(on)), (figure, on)

    @property
    def tables(self):
        return to_text([block for block in self.panel.details.blocks if isinstance(block, Grid)])


def peaks(line):
    return np.flatnonzero((line.y[1:-1] > line.y[:-2]) & (line.y[1:-1] >= line.y[2:])) + 1


def resurgence(step):
    assert step.now().line("Your values, pest").y.max() == pytest.approx(119, abs=0.5)
    (seen := step()).says("298", on=seen.column("Peak"))
    (seen := step()).says("254", on=seen.column("Peak"))
    (seen := step()).says("1", "4.7", on=seen.column("Fewest enemies"))
    assert seen.panel.graphs.charts.top.chart.log_y
    (seen := step()).says("77.4", "7.95", on=seen.banner)
    for run, period, means in (
        (seen.panel.stage.pinned[0], 34.00, (60, 10.3)),
        (seen.session.curve, None, (77.4, 7.95)),
    ):
        levels = run.at(np.linspace(0, 100 * (period or 35), 100_000))
        assert levels.mean(axis=1) == pytest.approx(means, rel=0.01)


def soybean(step):
    (seen := step()).says("766", on=seen.column("Peak"))
    (seen := step()).says("402", on=seen.column("Peak"))
    assert seen.panel.scenarios.chosen == 2
    curve = seen.session.curve
    for start, printed in (((0.4, 0.4), 614), ((0.4, curve.at(np.array([24.0]))[1, 0]), 418)):
        assert replace(curve, state=start).at(np.linspace(0, 70, 5000))[0].max() == pytest.approx(
            printed, rel=0.02
        )
    (seen := step()).says("402", "412", on=seen.column("Peak"))
    early = seen.line("Biological on day 0")
    assert len(peaks(early)) == 2 and early.y[(early.x > 0) & (early.x < 26)].max() < 20
    (seen := step()).says("32", on=seen.column("Peak"))
    line = seen.line("Steady release")
    assert line.y[line.x > 4].max() < 20


def mustard(step):
    (seen := step()).says("65.3", "69.1", on=seen.column("Peak"))
    assert seen.line("Early").x[seen.line("Early").y.argmax()] == pytest.approx(8.6 + 3, abs=0.5)
    (seen := step()).says("57%", "39%", "44%", on=seen.column("Against no treatment"))
    assert "best of these scenarios is “At fastest growth”" in seen.banner
    (seen := step()).says("79%", on=seen.column("Against no treatment"))
    assert "best of these scenarios is “Early”" in seen.banner
    (seen := step()).says("36%", on=seen.column("Against no treatment")[2])
    seen.says("2.6", "0.85", on=seen.column("Weeks over 30"))
    assert (
        seen.column("Against no treatment")[1] == "Hardly any change" and "“At the peak”" not in seen.banner
    )


def mechanisms(step):
    first = step.now().line("Fit")
    (seen := step()).says("68", "8.6", on=seen.banner)
    assert len(seen.layers(Line)) == 2 and seen.line("Pinned").y == pytest.approx(first.y, rel=1e-3)
    assert round(first.y.max()) == 69 and np.abs(seen.line("Fit").y - first.y).max() < 0.06 * first.y.max()
    one, other = step().layers(Line)
    gap, busy = np.abs(one.y - other.y), np.interp(one.x, first.x, first.y) > 20
    assert gap[busy].max() < 0.15 and min(gap[0], gap[-1]) > 0.4
    (seen := step()).says("65.3", on=seen.column("Peak"))
    assert "Spray at week 3" not in seen.banner
    (seen := step()).says("6.76", on=seen.column("Peak"))
    assert "Spray at week 3" in seen.banner


def forms(step):
    (seen := step()).says("−0.00192", "0.00556", "0.00010", "0.0186", on=seen.tables)
    assert seen.panel.answer().tone == "warning"
    seen = step()
    charts = [block for block in seen.panel.findings["simulation"] if isinstance(block, Chart)]
    bars = [next(one for one in chart.layers if isinstance(one, Bars)) for chart in charts]
    a, b, d = (skew(np.repeat(one.x[:-1], one.y.astype(int))) for one in bars[:3])
    assert "a and d are skewed" in seen.banner and min(a, d) > 1 > abs(b)
    (seen := step()).says("−8.37", "−4.25", "−9.16", "−3.99", on=seen.tables)
    assert seen.panel.answer().tone == "answer"
    seen = step()
    assert seen.line("Pinned").y == pytest.approx(seen.line("Fit").y, rel=1e-3)


def forecast(step):
    assert "cannot place the peak" in step.now().banner and "Expect a peak" not in step.now().banner
    assert "peak cannot be placed" in step().banner
    (seen := step()).says("54", "26–120", "9.0", "7.7–10.4", on=seen.banner)
    seen = step()
    (later,), early = seen.layers(Points, "Later counts"), seen.panel.shown.peak_size
    seen.says("77.3", "9", on=(float(later.y.max()), int(later.x[later.y.argmax()])))
    seen.panel.slider.setValue(9)
    late = seen.panel.shown.peak_size
    assert (
        later.hollow
        and early.lower < 77.3 < early.upper
        and late.upper / late.lower < early.upper / early.lower
    )


def nicholson_bailey(step):
    assert step.now().line("Host").y == pytest.approx(20.4, abs=0.05)
    assert step.now().line("Parasitoid").y == pytest.approx(10.2, abs=0.05)
    host, parasitoid = (seen := step()).line("Host"), seen.line("Parasitoid")
    assert len(peaks(host)) >= 3 and (np.diff(host.y[peaks(host)]) > 0).all()
    assert set(peaks(parasitoid)[-2:] - peaks(host)[-2:]) <= {1, 2}
    (seen := step()).says("1.18", on=seen.panel.summary.text())
    assert "unstable spiral" in seen.banner
    assert all(line.y.min() < 1e-3 for line in step().layers(Line))
    seen = step()
    seen.says("44", "22", on=[round(seen.line(name).y[-1]) for name in "HP"])


def scout(step):
    assert not step.now().layers(Line) and len(step.now().layers(Points)[0].x) == 1
    (seen := step()).says("131", "221", "361", on=seen.panel.score.toPlainText())
    (seen := step()).says("85", "131", on=seen.banner)
    assert (
        "You" not in seen.banner + seen.panel.score.toPlainText()
        and seen.panel.game.play.choices.count("wait") == WEEKS - 1
    )
    (seen := step()).says("172", "231", on=seen.banner)
    assert seen.panel.game.saving < 0


CLAIMS = (resurgence, soybean, mustard, mechanisms, forms, forecast, nicholson_bailey, scout)


@pytest.mark.parametrize("index", range(len(LESSONS)), ids=lambda index: CLAIMS[index].__name__)
def test_each_step_shows_what_it_says(window, settle, index):
    bar, steps = window.workspace.lesson, list(LESSONS[index].steps)

    def now():
        settle(window.session)
        return Seen(window)

    def step():
        if len(steps) < len(LESSONS[index].steps):
            QTest.mouseClick(bar.forward, LEFT)
        due = steps.pop(0)
        assert (bar.text.text(), bar.forward.text()) == (due.question, due.button)
        QTest.mouseClick(bar.forward, LEFT)
        assert bar.text.text() == f"What you should see: {due.seen}"
        return now()

    step.now = now
    click_card(window, f"lesson-{index}")
    CLAIMS[index](step)
    assert not steps and bar.forward.text() == "Finish"
    bar.forward.click()
    assert not window.working and not window.session.modified


def test_what_the_class_tries_spoils_no_step_and_needs_no_saving(window, settle):
    bar, session = window.workspace.lesson, window.session
    click_card(window, "lesson-0")
    settle(session)
    window.workspace.sides.toggle("model")
    type_into(window.workspace.model.rows["a"].box, "0.5")
    assert session.curve.values["a"] == 0.5 and not window.isWindowModified() and window.files.may_leave()
    bar.forward.click()
    settle(session)
    assert Seen(window).column("Peak") == ["119", "298"]
    bar.back.click()
    assert window.workspace.tab.id == "populations" and not bar.back.isEnabled()
    session.add_counts("", replace(session.project, notes="My own"))
    assert session.modified and not bar.isVisible()


def test_the_class_plays_a_season_and_sees_the_truth_only_at_its_end(window, settle):
    click_card(window, f"lesson-{len(LESSONS) - 1}")
    settle(window.session)
    panel = window.workspace.panel()
    for week in range(1, WEEKS + 1):
        assert sentence(window).startswith(f"Week {week} ") and not Seen(window).layers(Line)
        panel.choices[STRATEGIES["threshold"](panel.game.play.counts[-1])].click()
    assert sentence(window).startswith("Level with") and Seen(window).layers(Line, "The truth")
    first = panel.game.play.counts[0]
    for _ in range(3):
        window.workspace.lesson.forward.click()
    settle(window.session)
    assert {row[0]: row[-1].text for row in panel.score.blocks[0].rows[:2]} == {
        "You": "131",
        "The lesson": "85",
    }
    panel.new.click()
    assert sentence(window).startswith("Week 1 ") and panel.game.play.counts[0] != first


def test_the_threshold_rule_beats_both_habits_on_average():
    costs = {name: sum(play(n, rule).total_cost for n in range(1, 16)) for name, rule in STRATEGIES.items()}
    assert costs["threshold"] < 0.7 * min(costs["never"], costs["always"])
