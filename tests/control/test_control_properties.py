"""What must hold of every best plan: over the examples, seeded random models, and seasons under way."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from mmpps.control.assessment import outline
from mmpps.control.best_plan import find_best_plan
from mmpps.control.plan_file import plan_text, read_plan
from mmpps.control.presets import dated, triggered
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario, Search
from mmpps.control.simulate import simulate
from mmpps.control.system import from_fit, from_values
from mmpps.data.reader import read_text
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS
from mmpps.project.document import Project
from mmpps.report.control.best_plan import best_plan_answer, headline
from mmpps.report.control.recommendation import recommendation
from mmpps.workflows.advise import advise
from tests.support import EXAMPLE_FILES

HSS = MODELS["aphid-hss"]
SPRAY = Action("spray", "chemical", kill_prey=0.9, kill_predator=0.7, min_interval=7)
AGENT = Action("agent", "selective", kill_prey=0.75, min_interval=7)
GIVING_UP = ("nothing is best", "No recommendation", "No treatment is needed")


def random_case(seed):
    """A system, a setup with scenarios of every quality, and a threshold that the untreated pest passes."""
    rng = np.random.default_rng(seed)
    name = ("aphid-hss", "lotka-volterra", "aphid-normal", "holling-tanner")[seed % 4]
    size, pace, peak = rng.uniform(40, 400), rng.uniform(0.12, 0.25), rng.uniform(35, 50)
    values = {
        "aphid-hss": {"Nmax": size, "b": pace, "tmax": peak},
        "aphid-normal": {"Nmax": size, "g": pace / 3, "tmax": peak},
    }.get(name) or {key: value * rng.uniform(0.8, 1.25) for key, value in MODELS[name].example.items()}
    system, until = from_values(MODELS[name], values, axis=TimeAxis("day")), float(rng.integers(55, 90))
    untreated = simulate(system, [], until)
    threshold = round(float(untreated.prey.max() * rng.uniform(0.25, 0.7)), 1)
    presets = (SPRAY, AGENT)
    if system.has_enemy:
        presets += (Action("release", "release", release=round(float(untreated.predator.mean()))),)
    own = [(dated(presets[rng.integers(len(presets))], float(day)),) for day in rng.integers(0, until, 4)]
    own.append((replace(triggered(AGENT, 0.7 * threshold), max_times=2),))
    loss = 0.4 / untreated.pest_days[-1]
    economics = Economics(1, 1000, loss, 15, 20, 10, 0.1, 2.0) if seed % 3 == 0 else Economics()
    scenarios = tuple(Scenario(f"own {k}", actions) for k, actions in enumerate(own))
    return (
        system,
        ControlSetup(until, scenarios, presets, economics, Search(treatments=2 + seed % 2)),
        threshold,
    )


def example_case(name):
    plan = read_plan(EXAMPLE_FILES / name)
    system = from_fit(fit(plan.counts()[1], plan.model)) if plan.heading.data else plan.system()
    return system, plan.setup(system.axis), plan.heading.threshold


@pytest.fixture(
    scope="module", params=[*range(8), "soybean.toml", "soybean_mixed.toml", "mustard_aphid.toml"]
)
def case(request):
    given = example_case(request.param) if isinstance(request.param, str) else random_case(request.param)
    return *given, find_best_plan(*given)


def test_a_plan_sprays_at_full_dose_never_under_half_the_threshold_and_never_raises_the_peak(case):
    system, setup, threshold, found = case
    actions = found.plan.scenario.actions
    course = simulate(system, actions, setup.until)
    assert len(course.applications) <= setup.search.treatments
    assert all(action.dose == 1 for action in actions)
    assert all(
        use.before[0] >= threshold / 2 for use in course.applications if actions[use.action].harms_prey
    )
    assert course.prey.max() <= 1.01 * simulate(system, [], setup.until).prey.max()


def test_neither_a_scenario_within_the_limits_nor_the_threshold_rule_ranks_above_the_plan(case):
    system, setup, threshold, found = case
    most, means = setup.search.treatments, setup.search.means
    presets = [p for p in found.assessment.setup.presets if means == "both" or p.kind == "chemical"]
    rules = [
        replace(triggered(preset, threshold, setup.economics.lead_time), max_times=most)
        for preset in presets
        if preset.harms_prey
    ]
    every = (found.plan.scenario, *setup.scenarios, *(Scenario("rule", (rule,)) for rule in rules))
    a = outline(system, replace(setup, scenarios=every), threshold)
    plan, *others = a.scenarios
    allowed = [entry for entry in others if not entry.breach and len(entry.outcome.action_times) <= most]
    assert not any(a.score(entry).beats(a.score(plan)) for entry in (a.untreated, *allowed))


def test_a_pest_over_the_threshold_is_never_just_left(case):
    system, setup, threshold, found = case
    badly_timed = replace(setup, scenarios=(Scenario("late", (dated(SPRAY, setup.until),)),))
    texts = (best_plan_answer(found), recommendation(outline(system, badly_timed, threshold)))
    assert not any(words in text for words in GIVING_UP for text in texts)


def test_the_plan_can_be_saved_and_run_again(case, tmp_path):
    system, setup, threshold, found = case
    adopted = replace(setup, scenarios=(found.plan.scenario,))
    (tmp_path / "a.toml").write_text(plan_text(system, adopted, threshold), encoding="utf-8")
    again = read_plan(tmp_path / "a.toml")
    (entry,) = outline(again.system(), again.setup(again.axis), threshold).scenarios
    assert entry.outcome.action_times == pytest.approx(found.plan.outcome.action_times)


@pytest.mark.parametrize("seed", range(4))
def test_the_first_treatment_barely_moves_with_the_end_of_the_period(seed):
    system, setup, threshold = random_case(seed)
    plans = [find_best_plan(system, replace(setup, until=u, scenarios=()), threshold).plan for u in (55, 95)]
    assert np.ptp([plan.outcome.action_times[0] for plan in plans]) <= 4


@pytest.mark.parametrize("until", [8, 10, 16])
def test_mustard_is_first_sprayed_near_the_threshold_whatever_the_end(until):
    system, setup, threshold = example_case("mustard_aphid.toml")
    plan = find_best_plan(system, replace(setup, until=until), threshold).plan
    assert 30 <= plan.trajectory.applications[0].before[0] <= 40
    assert plan.hazards.postponed is None


def test_the_soybean_pest_is_held_under_with_no_harm_to_its_enemies():
    plan = find_best_plan(*example_case("soybean.toml")).plan
    assert plan.outcome.time_above == 0
    assert not plan.harms_enemies


RISING = [1, 2.2, 3.9, 8.3, 15.7, 32.5]
FALLING = [0.5, 2, 6, 17, 41, 68, 71, 52, 36]
OVER = [*FALLING, 14, 5, 2]
SEASONS = {
    "rising": (RISING, 20, None),
    "rising, still under": (RISING, 50, None),
    "falling, still over": (FALLING, 30, None),
    "just at the threshold": (FALLING, 36, None),
    "second rise": ([*OVER, 12, 45], 30, None),
    "sprayed since": (RISING, 20, 5),
    "sprayed, and back": ([2, 8, 30, 70, 6, 15, 40], 30, 3),
}


def season(means, sprayed=None, last=date(2019, 6, 1)):
    """Weekly counts that end on the day `last`, with a spray after the visit numbered `sprayed`."""
    rows = [
        f"{last - timedelta(7 * (len(means) - 1 - k))},{mean},{'sprayed' if k == sprayed else ''}\n"
        for k, mean in enumerate(means)
    ]
    return read_text("date,aphids,remarks\n" + "".join(rows))


@pytest.mark.parametrize("name", SEASONS)
def test_a_running_season_agrees_with_this_weeks_advice_and_is_never_treated_in_the_past(name):
    means, threshold, sprayed = SEASONS[name]
    dataset = season(means, sprayed)
    system = from_fit(fit(dataset.series()[0], HSS))
    setup = ControlSetup(system.end + 42)
    a, found = outline(system, setup, threshold), find_best_plan(system, setup, threshold)
    (advice,) = advise(Project(dataset=dataset, threshold=threshold)).fields
    said = headline(a)[0]
    assert (": treat, then count again" in said) == (advice.action == "treat")
    assert ("count again before any more is done" in said) == (advice.action == "count")
    assert not any(words in text for words in GIVING_UP for text in (said, best_plan_answer(found)))
    times = found.plan.outcome.action_times
    assert all(time >= system.end for time in times)
    now = times[0] == system.end if times else ": treat, then" in best_plan_answer(found)
    assert now == (advice.action == "treat")


def test_a_plan_starts_from_the_last_count_and_not_before_today():
    system = from_fit(fit(season(FALLING, last=date.today() - timedelta(3)).series()[0], HSS))
    found = find_best_plan(system, ControlSetup(system.end + 42), 20)
    course = found.assessment.untreated.trajectory
    assert course.prey[course.times == system.end][-1] == 36
    assert system.axis.date(found.plan.outcome.action_times[0]) == date.today()


@pytest.mark.parametrize(("means", "earliest"), [(OVER, None), (FALLING, 0.0)], ids=["finished", "asked for"])
def test_looking_back_the_plan_is_for_a_like_season(means, earliest):
    system = from_fit(fit(season(means).series()[0], HSS))
    found = find_best_plan(system, ControlSetup(system.end + 14, search=Search(earliest=earliest)), 30)
    assert found.plan.trajectory.applications[0].before[0] == pytest.approx(30)
    assert found.plan.treats_before_last_count
