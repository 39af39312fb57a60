"""What the search for the best plan says."""

from collections.abc import Iterator

import numpy as np

from mmpps.control.best_plan import BestPlan
from mmpps.control.results import Assessment
from mmpps.models.catalogue import title
from mmpps.report.blocks import Block, Bullets, Grid, Paragraph, Tone
from mmpps.report.chart import DASHES, GREY, INK, Chart, Line, Points, Rule
from mmpps.report.control.phrases import (
    action_name,
    actions_text,
    capitalised,
    effect_text,
    in_money,
    pest_days_unit,
    when,
)
from mmpps.report.control.recommendation import (
    benefit,
    no_need,
    recommendation,
    staying_under,
    sureness,
)
from mmpps.report.control.tables import scenario_table
from mmpps.report.control.warnings import drawbacks, scenario_warnings
from mmpps.words import number, percent, tr


def headline(assessment: Assessment, best: BestPlan | None = None) -> tuple[str, Tone]:
    """The one headline of a screen, and its tone: the `best` plan if one was sought, else the scenarios' verdict."""
    text = best_plan_answer(best) if best else recommendation(assessment)
    return text, "answer" if assessment.system.reliable else "warning"


def best_plan_blocks(best: BestPlan, *, brief: bool = False) -> list[Block]:
    """The answer, the plan's treatments, warnings and notes. A `brief` one is for a pane beside the chart."""
    a = best.assessment
    tone: Tone = "plain" if brief else "answer"
    blocks: list[Block] = [Paragraph(best_plan_answer(best), tone if a.system.reliable else "warning")]
    if actions := best.plan.scenario.actions:
        rows = tuple((a.system.axis.say(x.at), action_name(x), effect_text(x, a.system)) for x in actions)
        blocks.append(Grid(tr("Best plan"), (tr("When"), tr("Treatment"), tr("What it does")), rows))
    blocks += [Paragraph(text, "warning") for text in best_plan_warnings(best)]
    blocks.append(Bullets(tuple(_notes(best))))
    if brief:
        return blocks
    blocks.append(timing_chart(best))
    if actions:
        table = scenario_table(a)
        blocks.append(Grid(tr("The best plan beside the scenarios"), table.header, table.rows))
    return blocks


def best_plan_answer(best: BestPlan) -> str:
    """The plan, what it gains and how sure that is; or why there is none."""
    a, plan, fit = best.assessment, best.plan, best.assessment.system.fit
    actions = actions_text(plan.scenario.actions, a.system)
    if fit and not a.system.reliable:
        text = tr(
            "No recommendation, because the fit is unreliable. {reason} Taken at face value, it points to: "
            "{actions}.",
            reason=fit.warnings[0].text,
            actions=actions,
        )
        return " ".join([text, *drawbacks(a, plan)])
    level, parts = number(a.threshold, 6), []
    if best.stays_under is False:
        text = tr(
            "No plan was found that keeps the pest under {level} with at most {count} of these treatments.",
            level=level,
            count=a.setup.search.treatments,
        )
        parts.append(text)
    if best.treats:
        parts.append(
            tr("The nearest: {actions}.", actions=actions)
            if parts
            else tr("Best plan: {actions}.", actions=actions)
        )
    elif best.goal == "cost":
        parts.append(tr("Doing nothing is best: no treatment pays for itself."))
    elif best.stays_under:
        parts.append(no_need(plan))
    else:
        parts.append(tr("Doing nothing is best: no treatment improves on it."))
    if best.stays_under:
        since = a.system.axis.say(a.setup.search.earliest)
        late = tr("From {time} on, the pest stays under the threshold of {level}.", time=since, level=level)
        parts.append(late if plan.exceeds_threshold else staying_under(a, plan))
    parts += [benefit(a, plan), _sureness(best), *drawbacks(a, plan)]
    if best.rival_plans:
        parts.append(tr("Other models fit just as well, and disagree."))
    if best.illustrative:
        parts.append(tr("The presets' values are illustrative."))
    return " ".join(filter(None, parts))


def _sureness(best: BestPlan) -> str:
    a, uncertainty = best.assessment, best.plan.uncertainty
    if uncertainty is None:
        return sureness(a, best.plan)
    if len(a.options) == 1:
        return ""
    fields = {"wins": percent(uncertainty.share_best), "helps": percent(uncertainty.share_better)}
    if not best.treats:
        return tr("It beats your scenarios in {wins} of the simulations.", **fields)
    text = tr(
        "It does better than no treatment in {helps} of the simulations, and comes first in {wins}.",
        **fields,
    )
    if best.plan.help_in_doubt:
        return f"{tr('These counts cannot tell whether it helps.')} {text}"
    return text


def best_plan_warnings(best: BestPlan) -> list[str]:
    """The plan's hazards, other models' plans, and any scenario that beats it."""
    a = best.assessment
    found = list(scenario_warnings(a, best.plan))
    for rival_plan in best.rival_plans:
        text = tr(
            "Another model fits as well: {model}. It points to another plan: {actions}.",
            model=title(rival_plan.model),
            actions=actions_text(rival_plan.actions, a.system),
        )
        found.append(text)
    if best.beaten_by:
        found.append(tr("Your scenario “{name}” does better at the estimates.", name=best.beaten_by.name))
    return found


def _notes(best: BestPlan) -> Iterator[str]:
    a, system, axis = best.assessment, best.assessment.system, best.assessment.system.axis
    if best.window and best.window[0] < best.window[1]:
        ends = {"first": axis.say(best.window[0]), "last": axis.say(best.window[1])}
        if best.leaves_no_loss:
            yield tr("The pest stays under if the first treatment is made from {first} to {last}.", **ends)
        else:
            yield tr("The first treatment keeps 90% of the benefit from {first} to {last}.", **ends)
    if best.plan.treats_before_last_count:
        yield tr(
            "The last count was {when}, and the plan starts before it. To plan only from today, set “Not before”.",
            when=when(system, system.end),
        )
    if best.margin:
        yield tr("The plan keeps a margin under the threshold, to allow for the fit's uncertainty.")
    if best.set_aside:
        yield tr("Plans that look better only by all but wiping the pest out were set aside.")
    if best.holding_rate:
        yield tr(
            "Once the pest has settled at the threshold, a steady release of {rate} each {time} balances it "
            "there.",
            rate=number(best.holding_rate),
            time=axis.singular,
        )
    if a.rivals and not best.rival_plans:
        yield tr("The other models that fit as well do not disagree with this plan.")
    yield tr(
        "The search used the presets: sprays at 50%, 75% "
        "or 100% of the dose, and releases up to the preset's size. Follow the product's label."
    )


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
    return Chart(tr("Outcome by time of treatment"), axis.title, label, tuple(layers), axis)
