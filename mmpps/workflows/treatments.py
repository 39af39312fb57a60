"""Compares the treatments of a replicated trial, from the counts of all its plots."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted, some
from mmpps.data.labels import label_key
from mmpps.data.roles import TwoReadings
from mmpps.data.time.spray_rounds import is_after_spray
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.trials.analysis import analyse_trial
from mmpps.trials.columns import Columns, guess_control
from mmpps.trials.layout import Layout, find_layout
from mmpps.trials.result import Trial
from mmpps.trials.setup import NONE, TrialSetup
from mmpps.words import tr
from mmpps.work import Progress, part, quiet
from mmpps.workflows.advise import default_day

_MOST_NAMES_LISTED = 25


@dataclass(frozen=True, eq=False)
class TrialRun:
    """Each of a file's `trials`, analysed by itself. `treatments` are the names in any of them."""

    trials: tuple[Trial, ...]
    layout: Layout
    treatments: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class TrialOffer:
    """For a user who chooses among the `columns`: the `run` under `setup`, or else the `refusal` of it."""

    columns: tuple[str, ...]
    setup: TrialSetup
    run: TrialRun | None
    refusal: str = ""


def offer_trial(dataset: Dataset, setup: TrialSetup, progress: Progress = quiet) -> TrialOffer:
    """As `compare_treatments`, but choices that the counts have outgrown, as by a renamed column, are guessed anew."""
    columns = tuple(Columns(dataset).choices())
    tries = (setup, replace(setup, control=""), replace(setup, block="", before=""), TrialSetup(setup.by))
    refusals = []
    for tried in dict.fromkeys([*tries, *([] if setup.by in columns else [TrialSetup()])]):
        try:
            return TrialOffer(columns, tried, compare_treatments(dataset, tried, progress))
        except InputError as error:
            refusals.append(str(error))
    return TrialOffer(columns, setup, None, refusals[0])


def is_past_trial(dataset: Dataset, today: date) -> bool:
    """Whether the sheet has a control and other treatments in replicated plots, and no count is recent `today`."""
    counted = [one for one in dataset.extraction.series if len(one.prey)]
    if dataset.extraction.bad or not counted or default_day(counted, today):
        return False
    try:
        columns = Columns(dataset)
        # Finding the layout may read the sheet again, which is not worth it with no control.
        if not any(guess_control(set(dataset.table.column(at))) for at in columns.treatments("")):
            return False
        trials = find_layout(dataset, TrialSetup()).trials
    except InputError:
        return False
    sizes = [Counter(plot.treatment for plot in plots) for plots in trials.values()]
    return any(own[guess_control(own)] > 1 and sum(size > 1 for size in own.values()) > 1 for own in sizes)


def open_trial(read: Callable[[tuple[str, ...] | None], Project], asked: TrialSetup) -> Project:
    """The project, with what was `asked` in place of its own choices. `read` takes the groups to read it with.

    Treatments that are numbered make the reader ask for the groups, and the columns that were named answer that.
    """
    try:
        project = read(None)
    except TwoReadings as doubt:
        if doubt.question.option != "group" or not asked.by:
            raise
        project = read(tuple(name for name in (asked.by, asked.block) if name not in ("", NONE)))
    # A stored control belongs to the stored column.
    own = replace(project.trial, control="") if asked.by not in ("", project.trial.by) else project.trial
    return replace(project, trial=replace(own, **{key: text for key, text in vars(asked).items() if text}))


def compare_treatments(dataset: Dataset, setup: TrialSetup, progress: Progress = quiet) -> TrialRun:
    """Raises `InputError` for a column or a control that is not there."""
    layout = find_layout(dataset, setup, part(progress, 0, 0.3))
    names = list(dict.fromkeys(plot.treatment for plots in layout.trials.values() for plot in plots))
    control, trials = _named_control(setup.control, names, layout.by), []
    timed = [index for index, column in enumerate(dataset.columns) if column.role == "time"]
    after_spray = any(is_after_spray(dataset.table, index) for index in timed)
    for done, (name, plots) in enumerate(layout.trials.items()):
        progress(0.3 + 0.7 * done / len(layout.trials))
        own = control if setup.control else guess_control(dict.fromkeys(plot.treatment for plot in plots))
        trials.append(analyse_trial(name, plots, own, setup.before, after_spray=after_spray))
    return TrialRun(tuple(trials), layout, tuple(names))


def _named_control(wanted: str, names: Sequence[str], column: str) -> str:
    """By its name; or in any case; or by its product alone, where the names have doses too."""
    key = label_key(wanted)
    for found in (
        [name for name in names if name == wanted],
        [name for name in names if label_key(name) == key],
        [name for name in names if label_key(name.split(" / ")[0]) == key],
    ):
        if len(found) == 1:
            return found[0]
    if key in ("", NONE):
        return ""
    raise InputError(
        tr(
            "There is no treatment {name} to be the control. Column {column} has {names}.",
            name=quoted(wanted),
            column=quoted(column),
            names=some([quoted(name) for name in names], _MOST_NAMES_LISTED),
        )
    )
