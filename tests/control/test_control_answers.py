"""With a grower's prices: the loss that is charged, how a plan begins, and what its answer owns up to."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import mmpps
from mmpps.control.assessment import assess, outline
from mmpps.control.best_plan import find_best_plan
from mmpps.control.outbreak import outbreak_width
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario, Search
from mmpps.control.system import from_fit, from_values
from mmpps.data.reader import read_text
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.bands import confidence_band
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.examples import EXAMPLES
from mmpps.report.blocks import Paragraph
from mmpps.report.chart import Line, Points, Shade
from mmpps.report.control.best_plan import best_plan_blocks, headline
from mmpps.report.control.charts import time_chart
from mmpps.report.control.recommendation import detail_blocks, treatments_text, verdict
from mmpps.report.control.scorecard import scorecard
from mmpps.report.control.warnings import price_note
from mmpps.report.formats.text import to_text
from tests.support import EXAMPLE_FILES

CYCLE, HSS, DAYS = MODELS["lotka-volterra"], MODELS["aphid-hss"], TimeAxis("day")
PAPER = next(iter(CYCLE.published.values()))
PRICES = Economics(2, 3000, None, 30, 45, 10, 2, loss_percent=20, loss_at=100)
CHEAP_CROP = replace(PRICES, price=0.4)


@pytest.fixture(scope="module")
def soybean():
    """Its last count is 32, on day 34."""
    return from_fit(fit(EXAMPLES[0].project().dataset.series()[0], CYCLE))


@pytest.fixture(scope="module")
def cheap_plan(soybean):
    return find_best_plan(soybean, ControlSetup(100, economics=CHEAP_CROP), 20)


@pytest.mark.parametrize("start", [{}, {"x0": 110, "y0": 7}, {"x0": 110, "y0": 14}])
@pytest.mark.parametrize("until", [5, 50, 100, 400])
def test_the_loss_at_a_peak_is_that_of_one_cycle_whatever_the_end(start, until):
    """Over one cycle of Lotka–Volterra the pest's mean is b/beta."""
    v = {**PAPER, **start}

    def rates(_, s):
        return [s[0] * (v["a"] - v["alpha"] * s[1]), s[1] * (v["beta"] * s[0] - v["b"])]

    def turn(t, s):
        return rates(t, s)[0]

    turn.direction = -1
    solved = solve_ivp(rates, (0, 120), [v["x0"], v["y0"]], events=turn, rtol=1e-10, atol=1e-10)
    cycle, peak = np.diff(solved.t_events[0])[0], solved.y_events[0][0, 0]
    a = outline(from_values(CYCLE, v, axis=DAYS), ControlSetup(until, (Scenario(),), (), PRICES), None)
    taken = a.measure.economics.loss_per_pest_day * cycle * v["b"] / v["beta"]
    assert taken == pytest.approx(0.2 * peak / 100, rel=1e-4)


@pytest.mark.parametrize("until", [20, 50, 200])
def test_a_hump_counts_whole_even_where_the_period_cuts_it_short(until):
    """The area under Nmax·sech²(b·t/2) is 4·Nmax/b."""
    aphids = from_values(HSS, {"Nmax": 111, "b": 0.3, "tmax": 45}, axis=DAYS)
    assert outbreak_width(aphids, until) == pytest.approx(4 / 0.3, rel=1e-3)


def test_a_pest_that_never_falls_is_taken_over_the_period():
    system = from_values(build_model(TypedModel("", "N' = r*N")), {"r": 0.25, "N0": 1}, axis=DAYS)
    assert outbreak_width(system, 40) == pytest.approx(4 * (1 - np.exp(-10)), rel=1e-4)


def test_a_treatment_that_is_due_kills_the_pest_at_once(cheap_plan):
    uses = cheap_plan.plan.trajectory.applications
    assert any(use.time == 34 and use.after[0] < 20 < use.before[0] for use in uses)


def test_with_only_releases_at_hand_a_release_may_still_begin_the_plan(soybean):
    release = Action("release", "release", release=10)
    found = find_best_plan(soybean, ControlSetup(100, (), (release,), PRICES, Search("pest-days")), 20)
    assert found.treats and "still above the threshold of 20 for" in headline(found.assessment, found)[0]


def test_a_plan_says_how_long_it_leaves_the_pest_above_the_threshold(cheap_plan):
    course, days = cheap_plan.plan.trajectory, np.linspace(34.001, 100, 20000)
    pest = np.interp(days, course.times, course.prey)
    length, peak = cheap_plan.assessment.above_ahead(cheap_plan.plan)
    assert (length, peak) == pytest.approx((66 * (pest > 20).mean(), pest.max()), rel=2e-3)
    said = headline(cheap_plan.assessment, cheap_plan)[0]
    assert f"From day 34 on, the pest is still above the threshold of 20 for {length:.0f} days" in said


def test_a_steady_release_is_said_and_paid_for_by_the_week(soybean):
    steady = Scenario("steady", (Action(at=30, release_rate=10 / 7),))
    a = outline(soybean, ControlSetup(100, (steady,), (), PRICES), 20)
    said = treatments_text(a, a.scenarios[0])
    assert said == "Release (+10 each week) from day 30 on. That takes 10 weekly releases"
    assert a.scenarios[0].outcome.cost == pytest.approx(10 * (10 + 2 * 10))


@pytest.mark.parametrize("brief", [False, True])
def test_a_plan_says_why_its_figures_differ_from_the_scenarios(cheap_plan, brief):
    said = " ".join(to_text(best_plan_blocks(cheap_plan, brief=brief)).split())
    assert "starts afresh from the last count, on day 34, while scenarios follow the fitted curve" in said
    assert "raise the peak within the period" in said


def test_biological_control_is_not_overstated_and_money_leads_under_the_cost_goal(soybean):
    a = outline(soybean, ControlSetup(50, economics=CHEAP_CROP), 20)
    assert a.scenarios[2].gain < 0 and a.scenarios[2].hazards.postponed
    said = verdict(a)
    assert said.startswith("The last count, 32") and "none of these scenarios pays for itself" in said
    assert "only while the releases go on" in said and "does better" not in said


def test_an_unreliable_fit_is_not_drawn_past_the_last_count():
    series = read_text("week,aphids\n1,1\n2,3\n3,8\n4,19\n5,45\n").series()[0]
    a = outline(from_fit(fit(series, HSS)), ControlSetup(14), 30)
    assert not a.system.reliable
    layers = time_chart(a).layers
    assert max(x for layer in layers if isinstance(layer, Line | Points) for x in layer.x) == 5
    assert not any(isinstance(layer, Shade) for layer in layers)


def test_a_missing_loss_is_asked_for_by_the_name_of_its_box(soybean):
    a = outline(soybean, ControlSetup(50, economics=replace(PRICES, loss_percent=None, loss_at=None)), 20)
    assert price_note(a).endswith("until you give “Yield lost (%)”.")


@pytest.mark.parametrize("name", ["mustard_aphid.toml", "soybean_mixed.toml"])
def test_the_best_plans_actions_have_names_kinds_and_dates_though_it_is_a_rule(name):
    best = mmpps.run_plan(EXAMPLE_FILES / name, best=True).to_dict()["best_plan"]
    assert best["rules"] and all(one["name"] and one["kind"] for one in best["actions"])
    assert [one["at"] for one in best["actions"]] == best["scenario"]["action_times"]


def weekly(*counts, last=None):
    """A field's fit, with its last count on the day `last`: by default yesterday."""
    last = last or date.today() - timedelta(1)
    rows = (f"{last - timedelta(7 * (len(counts) - 1 - n))},{count}" for n, count in enumerate(counts))
    return from_fit(fit(read_text("date,aphids\n" + "\n".join(rows)).series()[0], HSS))


FALLING = (1, 3, 9, 25, 60, 110, 130, 95, 60, 36)


def test_no_plan_stays_under_by_putting_a_worse_outbreak_off(soybean):
    best = find_best_plan(soybean, ControlSetup(45, search=Search(means="chemical")), 20)
    assert (
        best.objective <= best.untreated_objective
        and "treat, then count again" in headline(best.assessment, best)[0]
    )


def test_a_plan_says_when_the_pest_is_falling_by_itself():
    system = weekly(*FALLING)
    best = find_best_plan(system, ControlSetup(system.end + 35), 30)
    assert "should be under the threshold in" in headline(best.assessment, best)[0]


def test_a_plan_for_this_seasons_past_says_that_it_looks_back():
    system = weekly(*FALLING)
    best = find_best_plan(system, ControlSetup(system.end), 30)
    assert headline(best.assessment, best)[0].startswith("This looks back.")
    old = weekly(*FALLING, last=date(2020, 12, 1))
    assert "looks back" not in verdict(outline(old, ControlSetup(old.end), 30))


def test_a_pest_that_comes_back_is_not_projected_to_collapse():
    system = weekly(1, 4, 12, 40, 90, 120, 70, 30, 12, 8, 26)
    best = find_best_plan(system, ControlSetup(system.end + 35), 30)
    for text, tone in (headline(best.assessment, best), headline(outline(system, best.assessment.setup, 30))):
        assert "far above the fitted curve" in text and "may not be needed" not in text and tone == "warning"
    assert "Not expected to be needed" not in to_text(best_plan_blocks(best))
    assert not any(cell.value for row in scorecard(best.assessment).rows for cell in row)


def test_counts_that_rose_again_are_not_said_to_be_falling():
    system = weekly(1, 4, 12, 40, 90, 120, 70, 36, 55)
    best = find_best_plan(system, ControlSetup(system.end + 35), 20)
    assert system.reliable and "counts are falling" not in headline(best.assessment, best)[0]


def test_a_scenario_that_hardly_changes_the_outbreak_is_not_advised():
    mustard = from_fit(fit(EXAMPLES[1].project().dataset.series()[0], HSS))
    early = (Scenario("Early", (Action(at=3, kill_prey=0.9),)),)
    a = outline(mustard, ControlSetup(20, early, search=Search(preventive=True)), 30)
    assert a.recommended is None and verdict(a).startswith("None of these scenarios helps much.")


def test_the_untreated_band_falls_as_the_fits_own_does():
    found = fit(EXAMPLES[1].project().dataset.series()[0], HSS)
    untreated = assess(from_fit(found), ControlSetup(14), 30).untreated.uncertainty
    times, *ends = untreated.band
    for drawn, own in zip(ends, confidence_band(found, np.array([6.0, 9.0, 11.5])), strict=True):
        assert np.interp([6, 9, 11.5], times, drawn) == pytest.approx(own[0], rel=0.3)
    whole = found.derived["cumulative"]
    assert untreated.pest_days == pytest.approx((whole.lower, whole.upper), rel=0.1)


def test_a_setups_dates_are_the_same_on_every_field():
    first, later = TimeAxis("day", date(2026, 10, 14)), TimeAxis("day", date(2026, 10, 21))
    sprayed = (Scenario("", (Action(at=30.0),)),)
    setup = ControlSetup(70.0, sprayed, search=Search(earliest=20.0)).on(first)
    moved = setup.on(later)
    assert later.date(moved.until) == first.date(70.0) and (moved.actions[0].at, moved.search.earliest) == (
        23,
        13,
    )
    assert moved.on(first) == setup and setup.on(TimeAxis("day", date(2025, 10, 21))).until == 63
    assert setup.on(DAYS) is setup


def test_an_unreliable_fit_has_no_figures_on_the_screen():
    a = outline(weekly(1, 3, 8, 19, 45), ControlSetup(60), 30)
    assert not any(getattr(cell, "value", None) for row in scorecard(a).rows for cell in row)
    assert [type(block) for block in detail_blocks(a)] == [Paragraph]


def test_a_steady_release_counts_each_of_its_weeks_and_free_enemies_are_named(soybean):
    steady = (Scenario("Steady", (Action(at=40, release_rate=1.0),)),)
    a = outline(soybean, ControlSetup(68, steady, economics=replace(PRICES, enemy_cost=None)), 20)
    assert a.treatment_count(a.scenarios[0]) == 4 and "taken to be free" in verdict(a)
