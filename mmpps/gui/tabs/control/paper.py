"""Puts the scenarios and values of Rafikov & Verdi (1999) into a project."""

from dataclasses import replace
from functools import cache

import numpy as np

from mmpps.control.presets import paper_scenarios
from mmpps.data.series import Series
from mmpps.gui.session import Session
from mmpps.models.catalogue import MODELS
from mmpps.project.examples import EXAMPLES
from mmpps.words import tr

_SOYBEAN = EXAMPLES[0]
# In days: long enough for the resurgence that follows each of the paper's treatments.
_END = 100.0


@cache
def _paper_counts() -> Series:
    return _SOYBEAN.project().dataset.series()[0]


def paper_disabled_reason(session: Session) -> str:
    """The paper's values are those of one field, and must not pass for another's. Blank if they may be used."""
    series, paper = session.series, _paper_counts()
    if session.project.dataset.is_empty or (
        series and series.predator is not None and np.array_equal(series.times, paper.times)
    ):
        return ""
    return tr("The paper's scenarios belong to the soybean example. Open that first.")


def use_paper(session: Session) -> None:
    """One undo step. The user's prices and presets stay."""
    project, model = session.project, MODELS[_SOYBEAN.model]
    setup = replace(
        project.control,
        until=_END,
        scenarios=paper_scenarios(),
        search=replace(project.control.search, earliest=None),
        start=0.0,
        axis=_paper_counts().axis,
    )
    project = project.with_trial(model, next(iter(model.published.values())))
    project = replace(project, model=model.id, control=setup, threshold=_SOYBEAN.threshold)
    session.warm_up()
    session.edit(tr("Use the paper's scenarios"), project)
    session.said.emit(tr("These are the paper's scenarios and values. Undo brings your own back."))
