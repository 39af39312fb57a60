"""Economics, uncertainty and the best plan, against closed forms and brute force."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from mmpps.control.assessment import assess, outline
from mmpps.control.best_plan import find_best_plan
from mmpps.control.equilibrium import holding_rate
from mmpps.control.presets import dated
from mmpps.control.rivals import rival_fits
from mmpps.control.robust import by_robustness
from mmpps.control.search import Planner
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario, Search
from mmpps.control.simulate import simulate
from mmpps.control.system import from_fit, from_values
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import Cancelled, InputError
from mmpps.fitting import bands
from mmpps.fitting.crossing import threshold_crossing
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.examples import EXAMPLES
from mmpps.report.chart import Band, Shade
from mmpps.report.control.best_plan import best_plan_answer, best_plan_blocks, best_plan_warnings
from mmpps.report.control.charts import phase_chart, time_chart
from mmpps.report.control.recommendation import recommendation, treatments_text
from mmpps.report.control.warnings import warnings
from mmpps.report.formats.text import to_text
from mmpps.work import quiet

CYCLE, HSS = MODELS["lotka-volterra"], MODELS["aphid-hss"]
PAPER = next(iter(CYCLE.published.values()))
DAYS = TimeAxis("day")
SOYBEAN = from_values(CYCLE, PAPER, axis=DAYS)
APHIDS = from_values(HSS, {"Nmax": 111.63, "b": 0.355, "tmax": 43.56}, 20, DAYS)
SPRAY = Action("spray", "chemical", kill_prey=0.9, kill_predator=0.6, min_interval=7)
RELEASE = Action("release", "release", release=10)
PRICES = Economics(2, 3000, 5e-5, chemical_cost=60, release_cost=20, enemy_cost=3, lead_time=3)


def scenarios(*actions):
    return (Scenario("none"), *(Scenario(f"plan {i}", (action,)) for i, action in enumerate(actions, 1)))


def best(system, until, presets, search, threshold=None, economics=None, **more):
    setup = ControlSetup(until, scenarios(), presets, economics or Economics(), search)
    return find_best_plan(system, setup, threshold, **more)


@pytest.fixture(scope="module")
def mustard():
    return fit(EXAMPLES[1].project().dataset.series()[0], HSS)


def test_net_return_is_the_crop_less_the_damage_and_the_treatments():
    steady = Action(at=90, release_rate=0.5)
    setup = ControlSetup(
        100, scenarios(Action(at=10, release=10), Action(at=15, kill_predator=0.5), steady), (), PRICES
    )
    none, release, spray, trickle = (entry.outcome for entry in outline(SOYBEAN, setup, 20).scenarios)
    assert none.net_return == pytest.approx(6000 * (1 - 5e-5 * 6046.6), abs=0.02)
    assert release.net_return == pytest.approx(6000 * (1 - 5e-5 * 5386.4) - 50, abs=0.02)
    assert (none.cost, spray.cost, trickle.cost) == (0, 60, 2 * 20 + 3 * 5)


def test_a_top_up_costs_what_it_really_releases():
    """There are 16 enemies at the start."""
    top_ups = (Action(at=0, release=10, top_up_to=level) for level in (12, 20, 40))
    a = outline(SOYBEAN, ControlSetup(100, scenarios(*top_ups), (), PRICES), 20)
    assert [entry.outcome.cost for entry in a.scenarios[1:]] == pytest.approx([0, 20 + 3 * 4, 20 + 3 * 10])


def test_an_action_that_is_never_set_off_is_called_a_reserve():
    spray = replace(SPRAY, when_prey_above=500)
    mixed = Scenario("mixed", (replace(RELEASE, at=10), spray))
    a = outline(SOYBEAN, ControlSetup(100, (*scenarios(), mixed)), 20)
    assert a.scenarios[1].idle_actions == (spray,)
    made, reserve = treatments_text(a, a.scenarios[1]).split("in reserve")
    assert ("release" in made, "spray" in made, "spray" in reserve) == (True, False, True)


def test_a_treatment_with_no_price_has_no_net_return_and_is_not_judged_as_free():
    a = outline(SOYBEAN, ControlSetup(100, scenarios(Action(at=35, kill_prey=0.9)), (), PRICES), None)
    assert a.scenarios[1].outcome.net_return is None
    assert a.goal != "cost"


def test_no_more_than_the_whole_crop_is_lost():
    setup = ControlSetup(100, scenarios(), (), replace(PRICES, loss_per_pest_day=0.5))
    assert outline(SOYBEAN, setup, None).untreated.outcome.net_return == 0


def test_at_the_injury_level_a_spray_just_pays_and_the_threshold_comes_one_lead_time_sooner():
    system = from_values(build_model(TypedModel("", "N' = r*N")), {"r": 0.25, "N0": 1e-3}, axis=DAYS)
    setup = ControlSetup(50, scenarios(), (SPRAY,), PRICES)
    a = outline(system, setup, None)
    assert a.injury.pest_days == pytest.approx(60 / (2 * 3000 * 5e-5 * 0.9))
    reached, warned = (math.log(level / 1e-3) / 0.25 for level in (a.injury.density, a.injury.threshold))
    assert reached - warned == pytest.approx(3)
    treated = replace(setup, until=reached, scenarios=scenarios(Action(at=0, kind="chemical", kill_prey=0.9)))
    none, sprayed = (entry.outcome.net_return for entry in outline(system, treated, None).scenarios)
    assert sprayed == pytest.approx(none, abs=0.01)
    assert a.threshold == pytest.approx(a.injury.threshold, rel=5e-3)
    assert outline(system, setup, 7.0).threshold == 7


def test_a_loss_at_a_peak_gives_the_textbooks_damage_and_injury_level():
    """The untreated aphids peak at 111.63."""
    prices = replace(PRICES, loss_per_pest_day=None, loss_percent=20, loss_at=100)
    a = outline(APHIDS, ControlSetup(70, scenarios(), (SPRAY,), prices), None)
    # Nmax·sech²(b·(t − tmax)/2) has the integral tanh; the period holds all but the tail of the hump.
    before, after = math.tanh(0.355 * 23.56 / 2), math.tanh(0.355 * 26.44 / 2)
    share = (before + after) / (before + 1)
    assert a.untreated.outcome.damage == pytest.approx(6000 * 0.2 * 1.1163 * share, rel=1e-4)
    assert a.injury.density == pytest.approx(60 / (6000 * 0.2 / 100 * 0.9))


@pytest.mark.parametrize(
    ("change", "key", "label"),
    [
        ({"crop_yield": None}, "crop_yield", "Yield with no pest"),
        ({"chemical_cost": None}, "chemical_cost", "Cost of a chemical spray"),
        ({"loss_per_pest_day": None, "loss_percent": 10}, "loss_at", "At a peak of"),
    ],
)
def test_a_missing_price_is_named_where_it_changes_the_goal(change, key, label):
    setup = ControlSetup(
        60, scenarios(replace(SPRAY, at=40, min_interval=0)), (SPRAY,), replace(PRICES, **change)
    )
    found = find_best_plan(APHIDS, setup, 30)
    assert (found.goal, found.assessment.missing_prices) == ("threshold", (key,))
    for text in (recommendation(outline(APHIDS, setup, 30)), best_plan_answer(found)):
        assert f"not by cost, until you give “{label}”" in text


def test_a_preset_with_no_price_is_left_out_by_name_and_the_goal_stays():
    found = find_best_plan(APHIDS, ControlSetup(60, economics=PRICES), 30)
    assert (found.goal, found.unpriced) == ("cost", ("selective_cost",))
    assert "give “Cost of a selective agent”" in best_plan_answer(found)


def test_the_charge_is_the_faded_outbreak_to_come_beyond_the_untreated_one():
    a = outline(APHIDS, ControlSetup(45, scenarios(Action(at=36, kill_prey=0.99))), 30)

    def to_come(actions):
        course = simulate(APHIDS, actions, 70)
        times = np.linspace(45, 70, 5001)
        over = np.maximum(np.interp(times, course.times, course.prey) - 30, 0)
        return np.trapezoid(over * (70 - times) / 25, times)

    treated = a.scenarios[1]
    assert treated.charge == pytest.approx(to_come(treated.scenario.actions) - to_come([]), rel=5e-3)
    assert treated.charge > 0 == a.untreated.charge


def test_once_the_outbreak_is_over_the_best_single_spray_is_that_of_brute_force():
    trials = {day: simulate(APHIDS, [replace(SPRAY, at=day)], 120).pest_days[-1] for day in range(20, 120)}
    found = best(APHIDS, 120, (SPRAY,), Search("pest-days", "chemical", 1))
    assert found.plan.outcome.pest_days == pytest.approx(min(trials.values()), rel=0.02)
    curve = found.timings[0]
    drawn = {day: y for day, y in zip(curve.days, curve.objectives, strict=True) if day in trials and y > 0}
    assert len(drawn) > 10
    assert drawn == pytest.approx({day: trials[day] for day in drawn}, rel=1e-3)


def test_a_preventive_pair_of_treatments_is_as_good_as_that_of_brute_force():
    system = from_values(MODELS["holling-tanner"], MODELS["holling-tanner"].example, axis=DAYS)
    found = best(system, 60, (SPRAY, RELEASE), Search("cost", "both", 2, preventive=True), economics=PRICES)
    singles = [dated(action, day) for day in range(0, 60, 7) for action in (SPRAY, RELEASE)]
    plans = [Scenario("", plan) for count in (1, 2) for plan in combinations(singles, count)]
    brute = outline(system, replace(found.assessment.setup, scenarios=tuple(plans)), None, rough=True)
    assert found.objective <= brute.score(brute.best).figure * 1.02


def test_the_least_steady_release_that_holds_the_threshold_is_the_closed_form():
    closed = 0.216 / 0.02088 * (0.1728 - 0.00288 * 20)
    assert round(closed, 4) == 1.1917
    assert holding_rate(SOYBEAN, 20) == pytest.approx(closed, rel=1e-9)
    assert holding_rate(SOYBEAN, 70) is None
    settled = from_values(CYCLE, {**PAPER, "x0": 19.999, "y0": 0.216 / 0.02088}, axis=DAYS)
    steady = Action("steady", release_rate=1.7)
    found = best(settled, 100, (steady,), Search("threshold", "biological", 1), 20, Economics(enemy_cost=1))
    (action,) = found.plan.scenario.actions
    assert (action.at, action.release_rate) == (0, pytest.approx(closed, rel=1e-3))
    assert found.plan.outcome.time_above == 0


def test_a_plan_that_stays_under_uses_the_fewest_sprays_from_the_earliest_day_on():
    found = best(APHIDS, 50, (SPRAY,), Search("threshold", "chemical", 4, earliest=30), 25)
    singles = [simulate(APHIDS, [replace(SPRAY, at=day)], 50).prey.max() for day in range(30, 50)]
    assert min(singles) > 25 >= found.plan.outcome.prey_peak
    first, second = found.plan.outcome.action_times
    assert 30 <= first <= second - 7
    assert "stays under the threshold of 25" in best_plan_answer(found)


def test_a_scenario_that_needs_more_treatments_than_are_allowed_is_named():
    rule = replace(SPRAY, when_prey_above=25)
    found = find_best_plan(
        APHIDS, ControlSetup(50, scenarios(rule), (SPRAY,), search=Search(treatments=1)), 25
    )
    assert "“plan 1” does better, with 2 treatments" in best_plan_warnings(found)[-1]


def test_it_says_when_nothing_keeps_the_pest_under():
    found = best(APHIDS, 70, (replace(SPRAY, kill_prey=0.5),), Search("threshold", "chemical", 1), 10)
    assert best_plan_answer(found).startswith("No plan was found that keeps the pest under 10")


@pytest.mark.parametrize(
    ("goal", "threshold", "words"),
    [("cost", None, "Doing nothing is best"), ("threshold", 200, "No treatment is needed")],
)
def test_it_says_when_doing_nothing_is_best(goal, threshold, words):
    found = best(APHIDS, 70, (SPRAY,), Search(goal), threshold, replace(PRICES, chemical_cost=1000))
    assert not found.plan.scenario.actions
    assert to_text(best_plan_blocks(found)).startswith(words)


def test_a_plan_cannot_win_by_wiping_the_pest_out():
    spray = replace(SPRAY, kill_prey=0.999, min_interval=1)
    found = best(APHIDS, 55, (spray,), Search("pest-days", "chemical", 3, preventive=True))
    assert found.treats
    assert found.plan.hazards.near_extinction is None


def test_only_a_preventive_plan_sprays_a_scarce_pest():
    early = ControlSetup(45, scenarios(Action(at=30, kind="chemical", kill_prey=0.99)), (SPRAY,))
    a = outline(APHIDS, early, 30)
    assert (a.set_aside, a.recommended) == (a.scenarios[1], None)
    assert "treat when the pest is at 30" in recommendation(a)
    assert any("sprays a pest that is under 15" in text for text in warnings(a))
    chosen = outline(APHIDS, replace(early, search=Search(preventive=True)), 30)
    assert chosen.recommended is chosen.scenarios[1]


def test_the_search_names_what_it_lacks_and_can_be_cancelled():
    with pytest.raises(InputError, match="Crop price"):
        best(APHIDS, 55, (SPRAY,), Search("cost"))
    with pytest.raises(InputError, match="set a threshold"):
        best(APHIDS, 55, (SPRAY,), Search("threshold"))
    calls = []

    def progress(share):
        calls.append(share)
        if len(calls) == 5:
            raise Cancelled

    with pytest.raises(Cancelled):
        best(SOYBEAN, 100, (SPRAY,), Search(), progress=progress)
    assert len(calls) == 5


def test_the_peak_and_the_crossing_have_the_fits_own_ranges(mustard):
    a = assess(from_fit(mustard), ControlSetup(14), 30)
    peak, crossing = mustard.derived["peak_size"], threshold_crossing(mustard, 30).time
    assert a.untreated.uncertainty.prey_peak == (peak.lower, peak.upper)
    assert a.untreated.uncertainty.first_rise == (crossing.lower, crossing.upper)
    (rule,) = (
        entry for entry in a.scenarios if entry.scenario.actions and entry.scenario.actions[0].at is None
    )
    assert a.first_treatment_range(rule) == (crossing.lower, crossing.upper)


def test_the_chance_of_passing_the_threshold_is_that_of_the_drawn_peaks(mustard):
    peaks = bands.draws(mustard, 200)[1][:, 0]
    uncertainty = assess(from_fit(mustard), ControlSetup(14, scenarios()), 74).untreated.uncertainty
    assert uncertainty.chance_above == pytest.approx((peaks > 74).mean(), abs=0.02)


def test_a_range_holds_its_estimate(mustard):
    setup = ControlSetup(12, scenarios(Action(at=6, kind="chemical", kill_prey=0.9)), (), PRICES)
    entry = assess(from_fit(mustard), setup, 30).scenarios[1]
    assert entry.uncertainty.gain[0] <= entry.gain <= entry.uncertainty.gain[1]


def test_a_close_call_is_not_a_recommendation(mustard, monkeypatch):
    """The spray only just pays, and the outbreak is as likely to be smaller as larger."""
    even_odds = mustard.vector * np.array([[size, 1, 1] for size in np.linspace(0.8, 1.2, 200)])
    monkeypatch.setattr(bands, "draws", lambda *_: (mustard.model, even_odds))
    spray = Action(at=6, kind="chemical", kill_prey=0.9)
    setup = ControlSetup(12, scenarios(spray), (), replace(PRICES, chemical_cost=0))
    a = outline(from_fit(mustard), setup, 30)
    none, treated = (a.score(entry).figure for entry in a.scenarios)
    even = replace(setup, economics=replace(PRICES, chemical_cost=0.99 * (none - treated)))
    a = assess(from_fit(mustard), even, 30)
    assert sum(entry.uncertainty.share_best for entry in a.scenarios) == pytest.approx(1)
    assert recommendation(a).startswith("These counts cannot tell")
    assert "treat when a count reaches 30" in recommendation(a)


def test_the_result_itself_says_what_the_report_words():
    """The untreated aphids peak at 111.63 on day 43.56, and are at about 0.1 on day 20."""
    early, late = (Action(at=day, kind="chemical", kill_prey=0.9) for day in (20, 40))
    a = outline(APHIDS, ControlSetup(60, scenarios(early, late), (), PRICES, Search("threshold")), 112)
    assert [entry.treats_scarce_pest for entry in a.scenarios] == [False, True, False]
    assert a.treatment_needless and a.recommended is a.untreated and not a.all_exceed_threshold
    saved = 6000 * 5e-5 * (a.untreated.outcome.pest_days - a.scenarios[2].outcome.pest_days)
    assert a.scenarios[2].gain == pytest.approx(saved - 60)
    low = outline(APHIDS, ControlSetup(60, scenarios(late), search=Search("cost")), 0.01)
    assert low.goal_replaced and low.all_exceed_threshold and low.untreated.always_above_threshold
    assert not low.treatment_needless and low.scenarios[1].gain is None


def test_models_that_fit_as_well_and_disagree_are_named(mustard):
    """With feedback an early spray only delays the colony; under the normal curve its cut lasts."""
    sprays = scenarios(Action(at=1, kill_prey=0.9), Action(at=8, kill_prey=0.9))
    setup = ControlSetup(16, sprays, search=Search(preventive=True))
    a = assess(from_fit(mustard), setup, None, rivals=rival_fits(mustard))
    assert a.best.scenario.name == "plan 2"
    assert {d.model.id: d.prefers.name for d in a.disagreements}["aphid-normal"] == "plan 1"
    assert "disagree" in recommendation(a)
    assert any("normal curve" in text for text in warnings(a))


def test_the_plan_is_one_that_also_helps_under_a_model_that_fits_as_well(mustard):
    """Under the normal curve the earliest spray is best, but with feedback that one does next to nothing."""
    normal = from_fit(fit(mustard.series, MODELS["aphid-normal"]))
    search = Search("pest-days", "chemical", 1, preventive=True)
    left = []
    for rivals in ((), [mustard]):
        actions = best(normal, 20, (SPRAY,), search, rivals=rivals).plan.scenario.actions
        left.append(simulate(from_fit(mustard), actions, 20).pest_days[-1])
    assert left[1] < 0.95 * left[0]


def test_a_sure_kill_leads_a_higher_one_that_may_be_far_lower():
    sure = replace(SPRAY, name="sure", at=42, kill_prey=0.88, kill_prey_lower=0.87, kill_prey_upper=0.89)
    doubtful = replace(sure, name="doubtful", kill_prey=0.9, kill_prey_lower=0.0, kill_prey_upper=0.91)
    planner = Planner(outline(APHIDS, ControlSetup(70, scenarios()), None), (sure, doubtful), quiet)
    assert planner.score((doubtful,)).figure < planner.score((sure,)).figure
    assert by_robustness(planner, [(doubtful,), (sure,)], ()) == [(sure,), (doubtful,)]


def test_charts_show_bands_projection_and_the_jump(mustard):
    chart = time_chart(assess(from_fit(mustard), ControlSetup(18), None))
    assert sum(isinstance(layer, Band) for layer in chart.layers) == 1
    assert [(layer.first, layer.last) for layer in chart.layers if isinstance(layer, Shade)] == [(14, 18)]
    setup = ControlSetup(100, scenarios(Action(at=24, set_prey=0.5, set_predator=0.05)))
    (jump,) = (layer for layer in phase_chart(outline(SOYBEAN, setup, 20)).layers if "Jump" in layer.label)
    assert np.column_stack((jump.x, jump.y))[:2] == pytest.approx(
        np.array([[119.19, 10.27], [0.5, 0.05]]), abs=0.01
    )


def test_the_answer_does_not_depend_on_the_units_of_time_or_density():
    """In weeks from week 100, and per hectare."""
    values = {
        "a": 0.216 * 7,
        "alpha": 0.02088 * 7e-4,
        "b": 0.1728 * 7,
        "beta": 0.00288 * 7e-4,
        "x0": 32e4,
        "y0": 16e4,
    }
    action = Action(when_prey_above=60, delay=2, min_interval=14, kill_prey=0.7, release=3)
    rescaled = replace(action, when_prey_above=60e4, delay=2 / 7, min_interval=2, release=3e4)
    usual, other = simulate(SOYBEAN, [action], 98), simulate(from_values(CYCLE, values, 100), [rescaled], 114)
    assert other.pest_days[-1] * 7e-4 == pytest.approx(usual.pest_days[-1], rel=1e-7)
    assert [(f.time - 100) * 7 for f in other.applications] == pytest.approx(
        [f.time for f in usual.applications]
    )
