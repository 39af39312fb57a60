"""What the search for the best plan says."""

from collections.abc import Iterator

import numpy as np

from mmpps.control.best_plan import BestPlan
from mmpps.control.checks import prices_text
from mmpps.control.results import Assessment
from mmpps.control.setup import Action
from mmpps.models.catalogue import title
from mmpps.report.blocks import Block, Bullets, Grid, Paragraph, Tone
from mmpps.report.chart import DASHES, GREY, INK, Chart, Line, Points, Rule
from mmpps.report.control.charts import system_caption
from mmpps.report.control.phrases import (
    action_name,
    actions_text,
    capitalised,
    effect_text,
    in_money,
    pest_days_unit,
    rate_text,
    share_text,
    timing_text,
    when,
)
from mmpps.report.control.recommendation import (
    benefit,
    crop_lost,
    fit_fault,
    hindsight_note,
    no_need,
    projection_note,
    staying_under,
    sureness,
    treatments_text,
    verdict,
    without_model,
)
from mmpps.report.control.tables import scenario_table
from mmpps.report.control.threshold_rule import threshold_rule
from mmpps.report.control.warnings import drawbacks, price_note, scenario_warnings
from mmpps.words import mark, number, tr


def headline(assessment: Assessment, best: BestPlan | None = None) -> tuple[str, Tone]:
    """The one headline of a screen, and its tone: the `best` plan if one was sought, else the scenarios' verdict."""
    a = best.assessment if best else assessment
    alarming = not a.trusted or crop_lost(a, best.plan if best else a.best)
    return _verdict(best) if best else verdict(a), "warning" if alarming else "answer"


def best_plan_blocks(best: BestPlan, *, brief: bool = False) -> list[Block]:
    """The answer, the plan's treatments, warnings and notes.

    A `brief` one is for a pane beside the chart and under the `headline`, which it does not repeat.
    """
    a, actions = best.assessment, best.plan.scenario.actions
    text = " ".join(_grounds(best)) if brief else best_plan_answer(best)
    blocks: list[Block] = [Paragraph(text, "plain" if brief else headline(a, best)[1])] if text else []
    if actions:
        idle = best.plan.idle_actions if a.trusted else ()
        rows = tuple((action_name(x), _schedule(a, x, x in idle), effect_text(x, a.system)) for x in actions)
        blocks.append(Grid(best.plan.scenario.name, (tr("Treatment"), tr("When"), tr("What it does")), rows))
    if not a.trusted:
        return blocks
    blocks += [Paragraph(text, "warning") for text in _alternatives(best)]
    blocks.append(Bullets(tuple(_notes(best))))
    if brief:
        return blocks
    blocks.append(timing_chart(best))
    if actions:
        table = scenario_table(a)
        caption = tr("The best plan beside the scenarios")
        if a.system.counted:
            caption = tr("{caption}, all from the last count's state", caption=caption)
        blocks.append(Grid(caption, table.header, table.rows))
    return blocks


def _schedule(a: Assessment, action: Action, idle: bool) -> str:
    text, length = capitalised(timing_text(action, a.system)), a.system.axis.length
    if action.delay:
        text = tr("{text}; {length} after it is seen", text=text, length=length(action.delay))
    if action.min_interval and action.max_times != 1:
        text = tr("{text}; at least {length} apart", text=text, length=length(action.min_interval))
    return tr("{text}. Not expected to be needed", text=text) if idle else text


def best_plan_answer(best: BestPlan) -> str:
    """The plan, what it gains and how sure that is; or why there is none."""
    return " ".join([_verdict(best), *_grounds(best)])


def _verdict(best: BestPlan) -> str:
    a = best.assessment
    if not a.trusted:
        return without_model(a)
    lost = crop_lost(a, best.plan)
    parts = [hindsight_note(a), lost or (_plan_text(best) if best.treats else _no_plan(best))]
    if best.treats and best.plan.help_in_doubt and not lost:
        parts.append(tr("These counts cannot tell whether it helps."))
    if (soon := a.ends_by_itself) is not None:
        text = tr(
            "But the counts are falling, and should be under the threshold in {length} with no treatment.",
            length=a.system.axis.length(soon, 1),
        )
        parts.append(text)
    parts += [_left_above(best), price_note(a)]
    if best.unpriced:
        names = prices_text(best.unpriced)
        parts.append(tr("Treatments with no price were left out: give {names} to include them.", names=names))
    return " ".join(filter(None, parts))


def _plan_text(best: BestPlan) -> str:
    actions = treatments_text(best.assessment, best.plan)
    if best.stays_under is False and not best.assessment.due:
        return tr(
            "No plan was found that keeps the pest under {level} with at most {count} of these treatments. "
            "The nearest: {actions}.",
            level=number(best.assessment.threshold, 6),
            count=best.assessment.setup.search.treatments,
            actions=actions,
        )
    if best.own:
        return tr(
            "Best plan: your scenario “{name}”. {actions}.", name=best.own.name, actions=capitalised(actions)
        )
    return tr("Best plan: {actions}.", actions=actions)


def _left_above(best: BestPlan) -> str:
    """How long and how far the plan leaves the pest above the threshold; blank if it does not."""
    a, axis = best.assessment, best.assessment.system.axis
    if not best.treats or (above := a.above_ahead(best.plan)) is None:
        return ""
    if a.earliest > a.system.start:
        text = mark(
            "From {time} on, the pest is still above the threshold of {level} for {length}, at up to {size}."
        )
    else:
        text = mark("The pest is still above the threshold of {level} for {length}, at up to {size}.")
    return tr(
        text,
        time=axis.say(a.earliest),
        level=number(a.threshold, 6),
        length=axis.length(above[0], 2),
        size=number(above[1]),
    )


def _basis(best: BestPlan) -> str:
    """Why a running season's plan has other figures than the scenarios; blank in any other season."""
    if not best.assessment.system.counted:
        return ""
    return tr(
        "The search starts afresh from the last count, {when}, while scenarios follow the fitted curve, so its "
        "figures differ from theirs, even for no treatment or an adopted plan.",
        when=when(best.assessment.system, best.assessment.system.counted[0]),
    )


def _no_plan(best: BestPlan) -> str:
    a = best.assessment
    if a.treatment_needless:
        return no_need(a)
    ahead = best.plan.outcome.excess_ahead
    if best.goal == "cost" and (a.threshold_computed or not (ahead or a.due)):
        return tr("Doing nothing is best: no treatment pays for itself.")
    if best.goal == "cost":
        return f"{threshold_rule(a)} {tr('By your prices that does not pay.')}"
    if ahead:
        return f"{tr('No plan was found that helps without raising the peak.')} {threshold_rule(a)}"
    return threshold_rule(a) if a.due else tr("Doing nothing is best: no treatment within the limits helps.")


def _grounds(best: BestPlan) -> list[str]:
    a, plan = best.assessment, best.plan
    if not a.trusted:
        return list(filter(None, [fit_fault(a)]))
    if crop_lost(a, plan):
        return []
    parts = [_against_threshold(best), benefit(a, plan), _sureness(best), *drawbacks(a, plan), _basis(best)]
    if best.rival_plans:
        parts.append(tr("Other models fit just as well, and disagree."))
    if best.illustrative and best.treats:
        parts.append(tr("The presets' values are illustrative."))
    return list(filter(None, parts))


def _against_threshold(best: BestPlan) -> str:
    a, level = best.assessment, number(best.assessment.threshold, 6)
    if not best.stays_under or (a.due and not best.treats):
        return ""
    if not best.plan.exceeds_threshold:
        return staying_under(a, best.plan)
    return tr(
        "At the estimates, the pest stays under the threshold of {level} from {time} on.",
        time=a.system.axis.say(a.earliest),
        level=level,
    )


def _sureness(best: BestPlan) -> str:
    a, uncertainty = best.assessment, best.plan.uncertainty
    if uncertainty is None:
        return sureness(a, best.plan)
    if not best.treats:
        return ""
    share = share_text(a, uncertainty.share_better)
    text = tr("It does better than no treatment in {share} of the simulations.", share=share)
    return " ".join(filter(None, (text, projection_note(a))))


def best_plan_warnings(best: BestPlan) -> list[str]:
    """The plan's hazards, other models' plans, and any scenario that beats it."""
    a = best.assessment
    return [*(scenario_warnings(a, best.plan) if a.trusted else ()), *_alternatives(best)]


def _alternatives(best: BestPlan) -> list[str]:
    a, found = best.assessment, []
    for rival_plan in best.rival_plans:
        text = tr(
            "Another model fits as well: {model}. It points to another plan: {actions}.",
            model=title(rival_plan.model),
            actions=actions_text(rival_plan.actions, a.system),
        )
        found.append(text)
    if best.beaten_by:
        name, count = best.beaten_by.name, len(a.best.outcome.action_times)
        if count > a.setup.search.treatments:
            text = mark("“{name}” does better, with {count} treatments. Allow that many, and search again.")
        else:
            text = mark("“{name}” does better, but its kind, dose or timing is outside the search's limits.")
        found.append(tr(text, name=name, count=count))
    return found


def _notes(best: BestPlan) -> Iterator[str]:
    a, system, axis = best.assessment, best.assessment.system, best.assessment.system.axis
    if not system.counted and best.plan.treats_before_last_count:
        yield tr("The plan starts before the last count: it shows what to do in a season like this one.")
    if best.window and best.window[0] < best.window[1] and not a.due:
        ends = {"first": axis.say(best.window[0]), "last": axis.say(best.window[1])}
        yield tr("The first treatment keeps 90% of the benefit from {first} to {last}.", **ends)
    if best.holding_rate:
        yield tr(
            "Once the pest has settled at the threshold, a steady release of {rate} balances it there.",
            rate=rate_text(best.holding_rate, axis),
        )
    if a.rivals and not best.rival_plans:
        yield tr("The other models that fit as well do not disagree with this plan.")
    limits = tr(
        "The search used full doses, and refused plans that raise the peak within the period. "
        "Follow the product's label."
    )
    if a.spray_floor:
        limits = (
            f"{tr('No spray comes while the pest is under {level}.', level=number(a.spray_floor))} {limits}"
        )
    yield limits
    if any(np.isnan(timing.objectives).any() for timing in best.timings):
        yield tr("A gap in the graph is a time at which that treatment would break these limits.")


def timing_chart(best: BestPlan) -> Chart:
    """The goal's objective against the time of treatment."""
    a, axis = best.assessment, best.assessment.system.axis
    unit = capitalised(pest_days_unit(axis))
    label = {
        "cost": in_money(tr("Treatments and yield lost"), a.setup.economics),
        "pest-days": unit,
        "threshold": tr("{unit} above threshold", unit=unit),
    }[best.goal]
    layers: list[Line | Points | Rule] = [
        Line(timing.days, timing.objectives, timing.label, index + 1, DASHES[index % len(DASHES)])
        for index, timing in enumerate(best.timings)
    ]
    layers.append(Rule("y", best.untreated_objective, tr("No treatment"), GREY))
    if times := best.plan.outcome.action_times:
        layers.append(Points(np.array(times[:1]), np.array([best.objective]), tr("Best plan"), INK, "star"))
    drawn = tuple(layers) if a.trusted else ()
    return Chart(
        tr("Outcome by time of treatment"), axis.title, label, drawn, axis, caption=system_caption(a.system)
    )
