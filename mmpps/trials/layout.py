"""A table's plots, each with its treatment and block, parted into the trials that it holds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted
from mmpps.data.series import Series
from mmpps.data.time.placement import SEASON_GAP
from mmpps.errors import InputError
from mmpps.trials.columns import NEVER_POOLED, PLOT, UNIT, WITHIN_A_TRIAL, Columns
from mmpps.trials.setup import NONE, TrialSetup
from mmpps.words import tr
from mmpps.work import Progress, quiet

# With this many plots a treatment, on average, a site or a variety is a trial of its own. A judgement.
_REPLICATED = 1.5


@dataclass(frozen=True, eq=False)
class Plot:
    """`block` is blank where there are none."""

    treatment: str
    block: str
    series: Series


@dataclass(frozen=True, eq=False)
class Layout:
    """The plots of each of the `trials`, by its name; a file's only trial has a blank one.

    The rest are headers: of the treatments, of the blocks (or blank), of the other columns that tell `plots` apart,
    and of those that part the trials. `notes` are the reader's.
    """

    trials: dict[str, list[Plot]]
    by: str
    block: str
    plots: tuple[str, ...]
    parted_by: tuple[str, ...]
    notes: tuple[str, ...]


def find_layout(dataset: Dataset, setup: TrialSetup, progress: Progress = quiet) -> Layout:
    """The plots in `dataset`, whatever groups it was read with. Rows of one plot and time are its plants.

    Raises `InputError` for a column that is not there, and where no column names the treatments.
    """
    columns, title = Columns(dataset), dataset.table.title
    by = columns.treatments(setup.by)
    block = columns.blocks(setup.block, by)
    others = columns.plots(by, block)
    regrouped = _regrouped(columns, [*by, *block, *others])
    by_names, blocks, rest = (list(map(title, own)) for own in (by, block, others))
    rest += [tr("Season")] * regrouped.timing.split_seasons
    pest_columns = dataset.having("pest")
    if not (block or columns.headed(UNIT, others)) and _plots_run_across(columns):
        regrouped = _with_a_plot_a_column(regrouped)
        blocks = [] if setup.block == NONE or columns.headed(PLOT, pest_columns) else [tr("Column")]
    elif dataset.pests == "separate" and len(pest_columns) > 1:
        rest.append(tr("Column"))
    if not (series := [one for one in regrouped.series(progress) if len(one.prey)]):
        raise InputError(tr("There are no pest counts in the table."))
    parted_by = _parting([dict(one.keys) for one in series], by_names, rest)
    trials: dict[str, list[Plot]] = {}
    for one in series:
        plot = Plot(_label(one, by_names), _label(one, blocks), one)
        trials.setdefault(_label(one, parted_by), []).append(plot)
    used = [title(at) for at in (*by, *block, *others) if dataset.roles[at] != "group"]
    return Layout(
        trials,
        ", ".join(by_names),
        ", ".join(blocks),
        tuple(name for name in map(title, others) if name not in parted_by),
        tuple(parted_by),
        (*(note for note in dataset.import_notes if _still_holds(note, used)), *regrouped.extraction.notes),
    )


def _label(series: Series, columns: list[str]) -> str:
    keys = dict(series.keys)
    return " / ".join(keys.get(name, "") for name in columns)


def _regrouped(columns: Columns, groups: list[int]) -> Dataset:
    """The dataset with these `groups`, and with its seasons apart."""
    dataset = columns.dataset
    dataset = dataset.with_role([at for at in dataset.having("group") if at not in groups], "")
    for at in groups:
        dataset = dataset.with_role([at], "season" if dataset.roles[at] in ("year", "season") else "group")
    if columns.dated and (np.diff(np.unique(columns.days)) > SEASON_GAP).any():
        dataset = replace(dataset, timing=replace(dataset.timing, split_seasons=True))
    # The one that was given has its series worked out already.
    return columns.dataset if dataset == columns.dataset else dataset


def _plots_run_across(columns: Columns) -> bool:
    """Whether each of several columns of counts is a plot, headed R1, R2… or the like."""
    counts = columns.dataset.having("pest")
    return len(counts) > 1 and columns.dataset.pests != "sum" and columns.headed(UNIT, counts) == counts


def _with_a_plot_a_column(dataset: Dataset) -> Dataset:
    """Enemies that were not counted plot by plot are left out, for copies of one count are no replicates."""
    if len(enemies := dataset.having("enemy")) != len(dataset.having("pest")):
        dataset = dataset.with_role(enemies, "")
    return replace(dataset, pests="separate", enemies="separate")


def _parting(keys: list[dict[str, str]], by: list[str], others: list[str]) -> list[str]:
    """Those of the `others` that part the plots, whose labels are `keys`, into trials.

    Either such a column's header says that it is a trial, a year or a species; or its values each hold several
    treatments, which are still replicated within them.
    """

    def levels(*names: str) -> int:
        return len({tuple(key.get(name) for name in names) for key in keys})

    found: list[str] = []
    certain = [name for name in others if NEVER_POOLED.within(name) or name in (tr("Season"), tr("Column"))]
    for name in dict.fromkeys([*certain, *others]):
        replicated = levels(*found, name) < levels(*found, name, *by) <= len(keys) / _REPLICATED
        separate = name in certain or (replicated and not WITHIN_A_TRIAL.within(name))
        if separate and levels(*found) < levels(*found, name):
            found.append(name)
    return found


def _still_holds(note: str, used: Iterable[str]) -> bool:
    """Whether a note of the reader's is about anything but how it grouped the rows, which the plots replace.

    `used` are the headers of the columns that make the plots.
    """
    grouping = (
        tr("Each group in {columns} is a series of its own."),
        tr("Rows with the same time were taken as replicates."),
    )
    ends = [(text.partition("{")[0], text.rpartition("}")[2]) for text in grouping]
    if any(note.startswith(start) and note.endswith(end) for start, end in ends):
        return False
    return not any(quoted(header) in note for header in used)
