"""The banner over any tab that has no answer of its own: what the fit says."""

from typing import NamedTuple

from mmpps.fitting.criteria import find_criterion
from mmpps.gui.session import Session
from mmpps.report.blocks import Tone
from mmpps.report.fit.answer import answer
from mmpps.words import number, tr
from mmpps.workflows.explore import Scene


class Answer(NamedTuple):
    text: str
    tone: Tone


def fit_answer(session: Session) -> Answer:
    if session.given_curve:
        return Answer(_by_hand(session), "plain")
    if not (fit := session.fit):
        return Answer(session.missing_fit_reason(), "warning" if session.problem else "quiet")
    text = answer(fit, session.crossing)
    if shows_rising_fit(session):
        text += " " + tr("The Forecast tab says what can be foreseen.")
    return Answer(text, "answer" if fit.status == "ok" else "warning")


def shows_rising_fit(session: Session) -> bool:
    """Whether the curve in view is a fit to counts that have yet to fall."""
    curve = session.curve
    if not (fit := curve.fit if curve else session.fit):
        return False
    return any(caution.code == "still-rising" for caution in fit.warnings)


def _by_hand(session: Session) -> str:
    from mmpps.report.fit.given_values import given_answer
    from mmpps.workflows.by_hand import implied_values, objective_at

    curve = session.curve
    assert curve is not None
    source = curve.model.source_of(curve.values)
    text = tr("Published values: {source}.", source=source) if source else ""
    if not (session.series and session.has_counts):
        text = text or tr("Exploring, with no data. Move a slider to see what that parameter does.")
        scene = Scene(None, curve)
        return f"{given_answer(implied_values(scene), scene.axis)} {text}".strip()
    text = text or tr("These are your values, not a fit.")
    criterion = find_criterion(session.settings.criterion, curve.model.species)
    misfit = objective_at(session.series, curve.model, criterion.id, curve.values)
    text += f" {tr(criterion.objective)}: {number(misfit, 5)}."
    if session.fit and session.fit.objective is not None:
        return (
            text
            + " "
            + tr(
                "The best fit has {best}; press Fit to go back to it.",
                best=number(session.fit.objective, 5),
            )
        )
    return text + " " + tr("Press Fit to see if it can be bettered.")
