"""Finds a table's treatments, blocks and plots, and the separate trials that it may hold."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Ints
from mmpps.data import vocabulary
from mmpps.data.dataset import Dataset
from mmpps.data.detect.column_names import find_columns
from mmpps.data.findings import quoted
from mmpps.data.labels import joint_codes, label_codes
from mmpps.data.series import Series
from mmpps.data.time.placement import SEASON_GAP, RowTimes
from mmpps.data.vocabulary import Words
from mmpps.errors import InputError
from mmpps.trials.setup import NONE, TrialSetup
from mmpps.words import tr
from mmpps.work import Progress, quiet

_TREATMENT = Words(
    "treatment* trt* treat tmt product* insecticid* pesticid* tratamento* tratamiento* traitement* behandlung "
    "variante produto* producto* produit",
    unless="date day time",
)
_OTHER_FACTOR = Words("variet* cultivar* cv genotype* variedad* sorte dose dosis rate entry")
_BLOCK = Words("block* blk bloco* bloque* bloc")
_REPLICATE = Words("rep reps replic* repet* r wdh wiederholung")
_PLOT = Words("plot* cage* pot pots parcel* parzelle gaiola jaula")
_UNIT = Words.union(_PLOT, _BLOCK, _REPLICATE)
_SUBSAMPLE = Words("plant planta pflanze leaf folha hoja sample subsample amostra muestra tiller shoot twig")
_TRIAL = Words("trial* experiment* exp expt study ensaio ensayo essai versuch")
_NEVER_POOLED = Words.union(
    _TRIAL, vocabulary.SPECIES, vocabulary.SEASON, Words("year yr ano annee jahr stage")
)
_UNTREATED = Words(
    "untreated unsprayed utc nontreated non_treated not_treated no_treatment no_spray testemunha testigo temoin "
    "unbehandelt"
)
_CONTROL = Words(
    "control controle kontrolle check ctrl ck контроль",
    unless="positive standard chemical biological bio treated farmer* cultural pest",
)
_NOTHING = Words("none nil water 0 t_0")
_USED = ("time", "month", "day", "pest", "enemy", "effort", "weight", "low", "high")
# Columns that hold more treatments than this are taken to be no trial's. A judgement.
MOST_TREATMENTS = 200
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


class _Columns:
    """The labels in a table's columns, in the rows that have a time."""

    def __init__(self, dataset: Dataset, times: RowTimes) -> None:
        self.dataset, self.table = dataset, dataset.table
        self.rows = np.setdiff1d(np.flatnonzero(~np.isnan(times.values)), self.table.left_out)
        self.days = times.ordinals(self.rows)
        self._moments = np.unique(self.days, return_inverse=True)[1]
        self._codes = {
            index: label_codes(self.table.column(index))
            for index, role in enumerate(dataset.roles)
            if role not in _USED
        }

    def _joint(self, columns: Iterable[int]) -> list[Ints]:
        for index in (columns := list(columns)):
            if index not in self._codes:
                self._codes[index] = label_codes(self.table.column(index))
        return [np.zeros(len(self.rows), np.int64), *(self._codes[at][0][self.rows] for at in columns)]

    def levels(self, *columns: int) -> int:
        return int(joint_codes(*self._joint(columns)).max(initial=-1)) + 1

    def visits(self, *columns: int) -> int:
        """The different times, summed over the groups that `columns` make."""
        return int(joint_codes(self._moments, *self._joint(columns)).max(initial=-1)) + 1

    def labelling(self) -> list[int]:
        """The columns that have a label in every row, and more than one label."""
        return [
            index
            for index, (codes, labels) in self._codes.items()
            if self.dataset.roles[index] not in _USED
            and all(labels[code] for code in np.unique(codes[self.rows]))
            and self.levels(index) > 1
        ]

    def headed(self, words: Words, among: Iterable[int]) -> list[int]:
        return [index for index in among if words.within(self.table.header[index])]


def _columns_of(dataset: Dataset) -> _Columns:
    if (times := dataset.extraction.row_times) is None:
        raise InputError(dataset.extraction.error)
    return _Columns(dataset, times)


def label_columns(dataset: Dataset) -> list[str]:
    """The headers of the columns that could name treatments or blocks."""
    columns = _columns_of(dataset)
    found = [at for at in columns.labelling() if columns.levels(at) < min(MOST_TREATMENTS, len(columns.rows))]
    return [dataset.table.title(at) for at in found]


def _treatment_columns(columns: _Columns, wanted: str) -> list[int]:
    if named := find_columns(columns.table, wanted or None):
        return named
    labelling = columns.labelling()
    with_control = [at for at in labelling if guess_control(set(columns.table.column(at)))]
    found = columns.headed(_TREATMENT, labelling) or with_control or columns.headed(_OTHER_FACTOR, labelling)
    if not found:
        raise InputError(tr("No column seems to name the treatments. Say which one does."))
    return [next((at for at in found if at in with_control), found[0])]


def guess_control(names: Iterable[str]) -> str:
    """The one of the treatments' `names` that says that it is untreated; blank if none does, or several do."""
    names = list(names)
    for says in (_UNTREATED.within, _CONTROL.matches, _CONTROL.within, _NOTHING.matches):
        if found := [name for name in names if says(name)]:
            return found[0] if len(found) == 1 else ""
    return ""


def _plot_columns(columns: _Columns, by: list[int], block: list[int]) -> list[int]:
    """The other columns that part the rows into plots and trials, whether or not the reader grouped by them."""
    design = [*by, *block]
    grouped = [at for at in columns.dataset.having("group", "season") if at not in design]
    plants = columns.headed(_SUBSAMPLE, grouped)
    found = [at for at in grouped if at not in plants or columns.headed(_PLOT, [at])]
    spare = [
        at for at in columns.labelling() if columns.dataset.roles[at] in ("", "year") and at not in design
    ]
    found += columns.headed(_TRIAL, spare)
    for words in (_NEVER_POOLED, _BLOCK, _PLOT, vocabulary.GROUP):
        for at in columns.headed(words, spare):
            parts = columns.visits(*design, *found, at) > columns.visits(*design, *found)
            if parts and not (
                vocabulary.NOTES.within(columns.table.header[at]) and words is not _NEVER_POOLED
            ):
                found.append(at)
    # Where plots have names, "replicates" that recur in each of them are its plants.
    for at in (*columns.headed(_REPLICATE, spare), *plants):
        known = columns.levels(*design, *found)
        units = [*block, *columns.headed(_UNIT, found)]
        if at not in found and (not units or known < columns.levels(*design, *found, at) < 2 * known):
            found.append(at)
    return found


def _block_column(columns: _Columns, wanted: str, by: list[int]) -> list[int]:
    if wanted:
        named = find_columns(columns.table, wanted) or []
        if set(named) & set(by):
            raise InputError(tr("The blocks and the treatments cannot be in the same column."))
        return named
    others = [at for at in columns.labelling() if at not in by]
    return columns.headed(_BLOCK, others)[:1]


def _replicates_across(dataset: Dataset) -> bool:
    """Whether each of several columns of counts is a plot, headed R1, R2… or the like."""
    headers = [dataset.table.header[at] for at in dataset.having("pest")]
    return len(headers) > 1 and dataset.pests != "sum" and all(map(_UNIT.within, headers))


def _regrouped(columns: _Columns, groups: list[int], *, across: bool) -> Dataset:
    """The dataset with a series for each plot."""
    dataset = columns.dataset
    dataset = dataset.with_role([at for at in dataset.having("group") if at not in groups], "")
    for at in groups:
        dataset = dataset.with_role([at], "season" if dataset.roles[at] in ("year", "season") else "group")
    times = columns.dataset.extraction.row_times
    if times and times.kind != "number" and (np.diff(np.unique(columns.days)) > SEASON_GAP).any():
        dataset = replace(dataset, timing=replace(dataset.timing, split_seasons=True))
    if across:
        dataset = replace(dataset, pests="separate", enemies="separate")
        if len(enemies := dataset.having("enemy")) != len(dataset.having("pest")):
            dataset = dataset.with_role(enemies, "")
    return columns.dataset if dataset == columns.dataset else dataset


def _parting(keys: list[dict[str, str]], by: list[str], others: list[str]) -> list[str]:
    """Those of the `others` that part the plots, whose labels are `keys`, into trials.

    Each value of such a column holds several treatments. Either its header says that it is a trial, a year or a
    species, or the treatments are still replicated within its values.
    """

    def levels(*names: str) -> int:
        return len({tuple(key.get(name) for name in names) for key in keys})

    found: list[str] = []
    certain = [name for name in others if _NEVER_POOLED.within(name) or name == tr("Season")]
    for name in dict.fromkeys([*certain, *others]):
        parts = levels(*found) < levels(*found, name)
        crossed = levels(*found, name) < levels(*found, name, *by)
        if name in certain:
            separate = True
        elif _UNIT.within(name) or _SUBSAMPLE.within(name) or not crossed:
            separate = False
        else:
            separate = _REPLICATED * levels(*found, name, *by) <= len(keys)
        if parts and separate:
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


def find_layout(dataset: Dataset, setup: TrialSetup, progress: Progress = quiet) -> Layout:
    """The plots in `dataset`, whatever groups it was read with. Rows of one plot and time are its plants.

    Raises `InputError` for a column that is not there, and where no column names the treatments.
    """
    columns, title = _columns_of(dataset), dataset.table.title
    by = _treatment_columns(columns, setup.by)
    block = _block_column(columns, setup.block, by)
    for at in (*by, *block):
        if dataset.roles[at] in ("time", "month", "day") or dataset.having("pest") == [at]:
            raise InputError(tr("Column {name} holds the times or the counts.", name=quoted(title(at))))
    others = _plot_columns(columns, by, block)
    across = _replicates_across(dataset) and not (block or columns.headed(_UNIT, others))
    regrouped = _regrouped(columns, [*by, *block, *others], across=across)
    series = [one for one in regrouped.series(progress) if len(one.prey)]
    if not series:
        raise InputError(tr("There are no pest counts in the table."))
    keys, by_names, blocks = [dict(one.keys) for one in series], [*map(title, by)], [*map(title, block)]
    rest = [title(at) for at in others] + [tr("Season")] * regrouped.timing.split_seasons
    if across:
        first = dataset.table.header[dataset.having("pest")[0]]
        blocks = [tr("Column")] if setup.block != NONE and not _PLOT.within(first) else []
    parted_by = _parting(keys, by_names, rest)
    if not across and tr("Column") in keys[0] and tr("Column") not in (*by_names, *blocks, *rest):
        parted_by.append(tr("Column"))
    trials: dict[str, list[Plot]] = {}
    for one, key in zip(series, keys, strict=True):
        trial, treatment, in_block = (
            " / ".join(key.get(name, "") for name in names) for names in (parted_by, by_names, blocks)
        )
        trials.setdefault(trial, []).append(Plot(treatment, in_block, one))
    plots = tuple(title(at) for at in others if title(at) not in parted_by)
    used = [title(at) for at in (*by, *block, *others) if dataset.roles[at] != "group"]
    notes = (
        *(note for note in dataset.import_notes if _still_holds(note, used)),
        *regrouped.extraction.notes,
    )
    return Layout(trials, ", ".join(by_names), ", ".join(blocks), plots, tuple(parted_by), notes)
