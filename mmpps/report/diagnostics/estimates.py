"""The diagnostics that look at the estimates: profiles and correlations. Each opens with its verdicts."""

from dataclasses import replace

import numpy as np

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.diagnostics.correlations import Correlations
from mmpps.fitting.diagnostics.profile import End, Profile
from mmpps.fitting.diagnostics.study import Diagnosis
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.result import Fit
from mmpps.models.declaration import MOMENT, Term
from mmpps.models.formula.typeset import symbol
from mmpps.report.blocks import Block, Cell, Grid, Tone
from mmpps.report.caption import fit_caption
from mmpps.report.chart import ALARM, GREY, Chart, Line, Points, Rule
from mmpps.report.diagnostics.residuals import no_scatter
from mmpps.report.diagnostics.topics import Verdict
from mmpps.report.fit.estimates import textbook_note
from mmpps.report.quantities import quantity_cells
from mmpps.words import listed, number, tr

# A profile is drawn to this multiple of the critical t, and on logarithms if it spans over this factor. Judgements.
_DRAWN_REACH, _WIDEST_PLAIN_RANGE = 1.35, 1e6


def target_name(target: Target) -> str:
    """A parameter's symbol."""
    return symbol(target.term.name)


def unmeasured(fit: Fit) -> list[Block]:
    """Why a measure of the estimates' errors could not be made."""
    if not (fit.has_scatter and fit.free):
        return no_scatter(fit)
    text = tr("The data do not determine every parameter, so this cannot be measured.")
    return [Verdict(text, "warning", brief=tr("Not determined"))]


def plain_header() -> tuple[Cell, Cell]:
    """The headings of `plain_cells`."""
    tip = tr("An end of the plain interval, which follows from the standard error alone.")
    return Cell(tr("Estimate − t·SE"), tip=tip), Cell(tr("Estimate + t·SE"), tip=tip)


def plain_cells(target: Target, fit: Fit) -> list[Cell]:
    """The ends of estimate ± t·SE. One that the parameter cannot reach is marked."""
    term = fit.model.parameter(target.term.name)
    cells = quantity_cells(term, target.plain_interval(fit.critical), fit.series.axis)[2:]
    tip = tr("The parameter cannot take this value.")
    return [
        cell
        if cell.value is None or term.lower <= cell.value <= term.upper
        else replace(cell, tip=tip, tone="warning")
        for cell in cells
    ]


def profile_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The verdict, each profile's trace, and its interval beside estimate ± t·SE."""
    fit, found = diagnosis.fit, diagnosis.profiles
    if not found:
        return no_scatter(fit)
    exact = tr(
        "An end of the range of values that fit the counts acceptably, with the other parameters refitted."
    )
    header = (
        tr("Parameter"),
        tr("Estimate"),
        *plain_header(),
        Cell(tr("Profile, lower"), tip=exact),
        Cell(tr("Profile, upper"), tip=exact),
    )
    rows = []
    for profile in found:
        term, target = profile.target.term, profile.target
        estimate, _, lower, upper = quantity_cells(term, profile.quantity, fit.series.axis)
        ends = _end(profile.lower, lower), _end(profile.upper, upper)
        rows.append(
            (Cell(target_name(target), tip=tr(term.label)), estimate, *plain_cells(target, fit), *ends)
        )
    return [
        _profile_verdict(diagnosis),
        *(_profile_chart(one, fit) for one in found if len(one.tau) > 1),
        Grid(tr("Plain and profile 95% intervals"), header, tuple(rows)),
        textbook_note(),
    ]


def _end(end: End, cell: Cell) -> Cell:
    if end.kind == "open":
        return Cell(tr("open"), tip=tr("No bound was found on this side."), tone="warning")
    if end.kind == "limit":
        tip = tr("The parameter's own limit, which the data do not rule out.")
        return Cell(tr("{value} (limit)", value=cell.text), cell.value, tip)
    return cell


def _profile_verdict(diagnosis: Diagnosis) -> Verdict:
    verdict = diagnosis.profile_verdict
    names = listed([target_name(target) for target in verdict.targets])
    match verdict.kind:
        case "agree":
            text = tr("Every interval closes, and estimate ± t·SE is close to the profile interval.")
            return Verdict(text, "good", brief=tr("± t·SE serves"))
        case "better-fit":
            text, brief = diagnosis.fit.warnings[0].text, tr("A better fit exists")
        case "open":
            text = tr(
                "The interval is open for {names}: no bound was found on one side or both.", names=names
            )
            brief = tr("An interval is open")
        case "unreliable":
            text = tr("Every interval closes, but the fit is unreliable, so they may mislead.")
            brief = tr("The fit is unreliable")
        case "misleads":
            text = tr(
                "Estimate ± t·SE misleads for {names}. Quote the profile intervals, which all close.",
                names=names,
            )
            brief = tr("± t·SE misleads")
    return Verdict(text, "warning", brief=brief)


def _profile_chart(profile: Profile, fit: Fit) -> Chart:
    """Over a range of a millionfold, x is the logarithm, or the graph would show only one end."""
    target, values, reach = profile.target, profile.values, _DRAWN_REACH * fit.critical
    name = target_name(target)
    logs = target.term.scale == "log" and values[0] > 0 and values[-1] > _WIDEST_PLAIN_RANGE * values[0]
    layers: list[Line | Rule] = [Rule("y", side * fit.critical, "", ALARM, "dot") for side in (-1, 1)]
    straight = np.geomspace(values[0], values[-1], 100) if logs else values
    if (tau := profile.linear_tau(straight)) is not None:
        tau = np.clip(tau, -10 * reach, 10 * reach)
        layers.append(Line(np.log10(straight) if logs else straight, tau, tr("If linear"), GREY, "dash"))
    layers.append(Line(np.log10(values) if logs else values, profile.tau))
    return Chart(
        tr("Profile of {name}", name=name),
        f"log₁₀ {name}" if logs else name,
        tr("Profile t"),
        tuple(layers),
        axis_of(target.term, fit),
        y_range=(-reach, reach),
        caption=fit_caption(fit),
    )


def axis_of(term: Term, fit: Fit) -> TimeAxis | None:
    """The time axis, if `term` is a point on it."""
    return fit.series.axis if term.unit == MOMENT else None


def correlation_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The verdict on the most correlated pair of estimates, and the whole matrix."""
    fit, found = diagnosis.fit, diagnosis.correlations
    if found is None:
        return unmeasured(fit)
    if found.strongest is None:
        text = tr("Only one parameter is estimated, so there are no correlations.")
        return [Verdict(text, "quiet", brief=tr("Only one estimate"))]
    names, matrix, tied = (
        [symbol(name) for name in fit.free],
        found.matrix,
        found.tied & (not found.from_form),
    )
    tip = tr("Near 1 or −1, a change in one estimate can be made up for by a change in the other.")

    def cell(row: int, column: int) -> Cell:
        value = float(matrix[row, column])
        tone: Tone = "quiet" if row == column else "warning" if tied[row, column] else "plain"
        return Cell(number(round(value, 3), 3), value, tip, tone)

    rows = tuple((Cell(name), *(cell(i, j) for j in range(len(names)))) for i, name in enumerate(names))
    return [
        _correlation_verdict(fit, found, found.strongest),
        _joint_chart(fit, found),
        Grid(tr("Correlations of the estimates"), (tr("Parameter"), *names), rows),
    ]


def _correlation_verdict(fit: Fit, found: Correlations, pair: tuple[int, int]) -> Verdict:
    first, second = (symbol(fit.free[index]) for index in pair)
    fields = {"first": first, "second": second, "r": number(found.matrix[pair], 4, within=0.005)}
    if not found.tied[pair]:
        text = tr("No two estimates are tied together. The closest are {first} and {second} ({r}).", **fields)
        return Verdict(text, "good", brief=tr("No two are tied"))
    if found.from_form:
        text = tr(
            "{first} and {second} move together (correlation {r}). That comes of how the curve is written, and not "
            "of the data: written in {names}, no two are tied.",
            names=listed([symbol(name) for name in fit.plain.free]),
            **fields,
        )
        return Verdict(text, brief=tr("Tied only by the form"))
    text = tr(
        "{first} and {second} move together (correlation {r}): the data barely tell them apart.", **fields
    )
    return Verdict(text, "warning", brief=tr("{first} and {second} are tied", first=first, second=second))


def _joint_chart(fit: Fit, found: Correlations) -> Chart:
    """A point on the time axis goes along x, where it can be shown as a date."""
    assert found.strongest is not None and found.ellipse is not None
    (first, second), (x, y) = found.strongest, found.ellipse
    if fit.model.parameter(fit.free[second]).unit == MOMENT:
        first, second, x, y = second, first, y, x
    across, up = fit.free[first], fit.free[second]
    layers = (
        Line(x, y, tr("Within ± t·SE, jointly")),
        Points(np.array([fit.values[across]]), np.array([fit.values[up]]), tr("Estimate")),
    )
    return Chart(
        tr("The most correlated pair of estimates"),
        symbol(across),
        symbol(up),
        layers,
        axis_of(fit.model.parameter(across), fit),
        caption=fit_caption(fit),
    )
