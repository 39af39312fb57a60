"""A plan's results as JSON."""

from dataclasses import asdict

from mmpps.control.best_plan import BestPlan
from mmpps.control.outcome import Peak
from mmpps.control.results import Assessment, ScenarioResult
from mmpps.control.setup import Action
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.best_plan import best_plan_answer, best_plan_warnings, headline
from mmpps.report.control.phrases import action_name
from mmpps.report.control.recommendation import recommendation
from mmpps.report.control.warnings import scenario_warnings, warnings
from mmpps.report.formats.json import Json, fit_json, strict
from mmpps.workflows.control import PlanResult


def control_json(result: PlanResult) -> Json:
    a, injury, fit = result.assessment, result.assessment.injury, result.assessment.system.fit
    document = {
        "model": (fit or a.system).model.id,
        "start": a.system.start,
        "until": a.until,
        "time_unit": a.system.axis.unit or None,
        "threshold": a.threshold,
        "goal": a.goal,
        "scenarios": [_scenario(a, entry) for entry in a.scenarios],
        "recommended": a.recommended and a.recommended.scenario.name,
        "recommendation": recommendation(a),
        "headline": headline(a, result.best_plan)[0],
        "missing_prices": [*a.missing_prices, *(result.best_plan.unpriced if result.best_plan else ())],
        "warnings": warnings(a),
        "assumptions": assumptions(a).items,
        "economics": injury
        and {
            "injury_level_pest_days": injury.pest_days,
            "injury_level": injury.density,
            "action_threshold": injury.threshold,
            "own_threshold": a.own_threshold,
        },
        "fit": fit and fit_json(fit),
        "best_plan": result.best_plan and _best_plan(result.best_plan),
    }
    plain: Json = strict(document)
    return plain


def _scenario(a: Assessment, entry: ScenarioResult) -> Json:
    outcome, uncertainty, axis = entry.outcome, entry.uncertainty, a.system.axis
    found = {
        "name": entry.scenario.name,
        "prey_peak": outcome.prey_peak,
        "predator_peak": outcome.predator_peak,
        "pest_days": outcome.pest_days,
        "rises_above_threshold": outcome.rises,
        "action_times": outcome.action_times,
        "peak_time": outcome.peak_time,
        "time_above_threshold": outcome.time_above,
        "pest_days_above_threshold": outcome.excess,
        "predators_left": outcome.predator_left,
        "cycle_length": entry.cycle_length,
        "treatments": len(outcome.action_times),
        "cost": outcome.cost,
        "damage": outcome.damage,
        "net_return": outcome.net_return,
        "charge": entry.charge,
        "figure": a.score(entry).figure,
        "breach": entry.breach,
        "resurgence": _peak(entry.hazards.resurgence),
        "outbreak_after_period": _peak(entry.hazards.postponed),
        "warnings": list(scenario_warnings(a, entry)),
        "uncertainty": uncertainty
        and {
            "prey_peak": uncertainty.prey_peak,
            "pest_days": uncertainty.pest_days,
            "time_above_threshold": uncertainty.time_above,
            "first_rise": uncertainty.first_rise,
            "net_return": uncertainty.net_return,
            "chance_above_threshold": uncertainty.chance_above,
            "share_of_wins": uncertainty.share_best,
            "share_better_than_untreated": uncertainty.share_better,
        },
    }
    if axis.origin:
        found["rise_dates"] = [axis.stamp(time) for time in outcome.rises]
        found["action_dates"] = [axis.stamp(time) for time in outcome.action_times]
    return found


def _peak(peak: Peak | None) -> Json | None:
    return None if peak is None else {"time": peak[0], "density": peak[1]}


def _actions(actions: tuple[Action, ...]) -> list[Json]:
    """With the keys of a plan file. Those at their defaults are left out, but for `name`, `kind` and `at`."""
    blank = asdict(Action())
    return [
        {"name": action_name(action), "kind": action.effective_kind, "at": action.at}
        | {key: value for key, value in asdict(action).items() if value != blank[key]}
        for action in actions
    ]


def _best_plan(best: BestPlan) -> Json:
    return {
        "goal": best.goal,
        "answer": best_plan_answer(best),
        "actions": _actions(best.plan.treatments),
        "rules": _actions(best.plan.scenario.actions),
        "figure": best.objective,
        "untreated_figure": best.untreated_objective,
        "stays_under_threshold": best.stays_under,
        "first_treatment_window": best.window,
        "holding_release_rate": best.holding_rate,
        "scenario": _scenario(best.assessment, best.plan),
        "timing": [{"label": t.label, "times": t.days, "figures": t.objectives} for t in best.timings],
        "other_models": [{"model": o.model.id, "actions": _actions(o.actions)} for o in best.rival_plans],
        "warnings": best_plan_warnings(best),
    }
