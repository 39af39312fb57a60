"""The example treatments, and the graphs and scorecard that compare them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mmpps.control.assessment import assess, outline
from mmpps.control.presets import default_scenarios
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario
from mmpps.control.system import from_fit
from mmpps.data.events import Event
from mmpps.data.reader import read_text
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS
from mmpps.project.examples import EXAMPLES
from mmpps.report.chart import Band, Line, Points, Rule
from mmpps.report.control.charts import time_chart, time_charts
from mmpps.report.control.scorecard import scorecard


@pytest.fixture(scope="module")
def soybean():
    series = EXAMPLES[0].project().dataset.series()[0]
    return assess(from_fit(fit(series, MODELS["lotka-volterra"])), ControlSetup(), 20)


def column(grid, heading):
    place = [cell.text for cell in grid.header].index(heading)
    return [row[place] for row in grid.rows]


def by_scipy(a, scenario):
    """The pest and its enemies under dated kills and releases, at even steps through the period."""
    v = dict(zip(a.system.model.names, a.system.values, strict=True))
    uses = sorted((t, x) for x in scenario.actions for t in np.arange(x.at, a.until, x.every or np.inf))

    def rates(_, s):
        return [s[0] * (v["a"] - v["alpha"] * s[1]), s[1] * (v["beta"] * s[0] - v["b"])]

    state, now, pieces = [v["x0"], v["y0"]], 0.0, []
    for time, action in (*uses, (a.until, Action())):
        grid = np.linspace(now, time, round((time - now) * 100) + 1)
        pieces.append(solve_ivp(rates, (now, time), state, t_eval=grid, rtol=1e-9, atol=1e-9).y)
        pest, enemies = pieces[-1][:, -1]
        state, now = (
            [pest * (1 - action.kill_prey), enemies * (1 - action.kill_predator) + action.release],
            time,
        )
    return np.hstack(pieces)


def test_the_scorecard_agrees_with_scipy(soybean):
    grid, solved = scorecard(soybean), [by_scipy(soybean, entry.scenario) for entry in soybean.scenarios]
    for heading, expected in {
        "Peak": [pest.max() for pest, _ in solved],
        "Days over 20": [(pest > 20).mean() * soybean.until for pest, _ in solved],
        "Fewest enemies": [enemies.min() for _, enemies in solved],
    }.items():
        assert [cell.value for cell in column(grid, heading)] == pytest.approx(expected, rel=0.005)


def test_on_soybean_the_spray_backfires_and_biological_control_does_best(soybean):
    natural, chemical, biological = soybean.scenarios
    assert chemical.outcome.prey_peak > 1.5 * natural.outcome.prey_peak
    assert chemical.trajectory.predator.min() < natural.trajectory.predator.min() / 3
    assert biological.outcome.prey_peak <= natural.outcome.prey_peak * 1.001
    assert biological.outcome.time_above < chemical.outcome.time_above / 2
    assert soybean.best is biological and not biological.hazards.near_extinction
    verdicts = [cell.text for cell in column(scorecard(soybean), "Against no treatment")]
    assert verdicts[:2] == ["", "Kills enemies; pest returns worse"] and "fewer pest-days" in verdicts[2]


def test_a_spray_that_spares_the_enemies_is_not_said_to_kill_them(soybean):
    setup = ControlSetup(100, (Scenario("selective", (Action(at=24, kill_prey=0.99),)),))
    grid = scorecard(outline(soybean.system, setup, None))
    assert [cell.text for cell in column(grid, "Against no treatment")] == ["", "Pest returns worse"]


def test_a_cost_is_that_of_every_use_and_is_blank_without_a_price(soybean):
    setup = ControlSetup(economics=Economics(release_cost=4, currency="R$"))
    grid = scorecard(outline(soybean.system, setup, 20))
    releases = column(grid, "Treatments")[2].value
    assert [cell.value for cell in column(grid, "Cost (R$)")] == [0, None, 4 * releases]


def test_only_a_plain_release_is_repeated(soybean):
    spray, selective, release = soybean.setup.presets
    for agent, every in (
        (release, 7),
        (selective, None),
        (replace(release, release=0, release_rate=1), None),
    ):
        (action,) = default_scenarios(soybean.system, (spray, agent), 24, 20, 0)[2].actions
        assert (action.name, action.at, action.every) == (agent.name, 24, every)


def test_a_report_has_one_band_and_no_markers_and_both_graphs_span_the_period(soybean):
    pest, enemies = time_charts(soybean)
    assert [layer.colour for layer in (*pest.layers, *enemies.layers) if isinstance(layer, Band)] == [2]
    assert not any(layer.handle for layer in pest.layers if isinstance(layer, Rule))
    assert pest.x_range == enemies.x_range and pest.x_range[0] < 0 < soybean.until < pest.x_range[1]


def test_no_scenario_looks_like_the_threshold_or_like_another(soybean):
    many = tuple(Scenario(str(day), (Action(at=day, kill_prey=0.5),)) for day in range(1, 13))
    layers = time_chart(outline(soybean.system, ControlSetup(50, many), 20)).layers
    (threshold,) = (layer for layer in layers if isinstance(layer, Rule))
    looks = [(layer.colour, layer.dash) for layer in layers if isinstance(layer, Line)]
    assert len(set(looks)) == 13
    assert all(colour != threshold.colour and dash != threshold.dash for colour, dash in looks)


def test_a_rejected_curve_sets_no_scale_and_gets_no_verdict_and_a_recorded_spray_is_drawn():
    series = read_text("week,aphids\n" + "".join(f"{week},{2**week}\n" for week in range(1, 8))).series()[0]
    series = replace(series, events=(Event(3, "spray"),))
    a = assess(from_fit(fit(series, MODELS["aphid-hss"])), ControlSetup(14), 30)
    assert not a.system.reliable
    layers = time_chart(a).layers
    scaling = [x for x in layers if isinstance(x, Line | Points | Band) and x.sets_scale and len(x.x)]
    assert [layer.label for layer in scaling] == ["Counts"]
    assert [layer.at for layer in layers if isinstance(layer, Rule) and layer.axis == "x"] == [3]
    assert {cell.text for cell in column(scorecard(a), "Against no treatment")} == {
        "Unknown: already treated"
    }


def test_a_gain_that_only_puts_the_outbreak_off_is_not_shown_as_a_plain_gain():
    mustard = from_fit(fit(EXAMPLES[1].project().dataset.series()[0], MODELS["aphid-hss"]))
    sprays = tuple(Scenario(str(week), (Action(at=week, kill_prey=0.9),)) for week in (5.5, 10))
    _, early, late = column(
        scorecard(outline(mustard, ControlSetup(12, sprays), None)), "Against no treatment"
    )
    assert early.text.endswith("returns later") and late.text.endswith("fewer pest-weeks")
