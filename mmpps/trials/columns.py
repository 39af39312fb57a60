"""Which of a table's columns name the treatments, the blocks and the plots, whatever groups it was read with."""

from collections.abc import Iterable

import numpy as np

from mmpps.arrays import Ints
from mmpps.data import vocabulary
from mmpps.data.dataset import Dataset
from mmpps.data.detect.column_names import find_columns
from mmpps.data.findings import quoted
from mmpps.data.labels import joint_codes, label_codes
from mmpps.data.vocabulary import Words
from mmpps.errors import InputError
from mmpps.words import tr

_TREATMENT = Words(
    "treatment* trt* treat tmt product* insecticid* pesticid* tratamento* tratamiento* traitement* behandlung "
    "variante produto* producto* produit",
    unless="date day time",
)
_DOSE = Words("dose doses dosis dosage rate concentration conc")
_OTHER_FACTOR = Words.union(_DOSE, Words("variet* cultivar* cv genotype* variedad* sorte entry"))
_BLOCK = Words("block* blk bloco* bloque* bloc")
_REPLICATE = Words("rep reps replic* repet* r wdh wiederholung")
PLOT = Words("plot* cage* pot pots parcel* parzelle gaiola jaula")
UNIT = Words.union(PLOT, _BLOCK, _REPLICATE)
# These name the plots only where nothing else does.
_LESSER_UNIT = Words("id unit tree vine strip row bed trap")
_PLANT = Words("plant planta pflanze leaf folha hoja sample subsample amostra muestra tiller shoot twig")
WITHIN_A_TRIAL = Words.union(UNIT, _LESSER_UNIT, _PLANT)
_TRIAL = Words("trial* experiment* exp expt study ensaio ensayo essai versuch")
NEVER_POOLED = Words.union(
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
_MEASURED = ("time", "month", "day", "pest", "enemy", "effort", "weight", "low", "high")
# A column with more values than this is taken to be no trial's treatments. A judgement.
MOST_TREATMENTS = 200


def guess_control(names: Iterable[str]) -> str:
    """The one of the treatments' `names` that says that it is untreated; blank if none does, or several do."""
    names = list(names)
    for says in (_UNTREATED.within, _CONTROL.matches, _CONTROL.within, _NOTHING.matches):
        if found := [name for name in names if says(name)]:
            return found[0] if len(found) == 1 else ""
    return ""


class Columns:
    """A dataset's columns, by their indices, judged by the rows that have a time.

    `days` are those rows' times, which are days if they are `dated`. The `labelling` columns have a label in every
    row, and more than one label. Raises `InputError` if no column holds the time.
    """

    def __init__(self, dataset: Dataset) -> None:
        if (times := dataset.extraction.row_times) is None:
            raise InputError(dataset.extraction.error)
        self.dataset, self._table, self.dated = dataset, dataset.table, times.kind != "number"
        self._rows = np.setdiff1d(np.flatnonzero(~np.isnan(times.values)), self._table.left_out)
        self.days = times.ordinals(self._rows)
        self._moments = np.unique(self.days, return_inverse=True)[1]
        self._known: dict[int, tuple[Ints, list[str]]] = {}
        free = [at for at, role in enumerate(dataset.roles) if role not in _MEASURED]
        self.labelling = [at for at in free if len(labels := self._labels(at)) > 1 and all(labels)]

    def _coded(self, index: int) -> tuple[Ints, list[str]]:
        if index not in self._known:
            codes, labels = label_codes(self._table.column(index))
            self._known[index] = codes[self._rows], labels
        return self._known[index]

    def _labels(self, index: int) -> list[str]:
        codes, labels = self._coded(index)
        return [labels[code] for code in np.unique(codes).tolist()]

    def _combinations(self, first: Ints, columns: Iterable[int]) -> int:
        return int(joint_codes(first, *(self._coded(at)[0] for at in columns)).max(initial=-1)) + 1

    def _groups(self, *columns: int) -> int:
        return self._combinations(np.zeros_like(self._moments), columns)

    def _parts_visits(self, column: int, *known: int) -> bool:
        """Whether rows of one time that the `known` columns cannot tell apart differ in `column`."""
        return self._combinations(self._moments, (*known, column)) > self._combinations(self._moments, known)

    def headed(self, words: Words, among: Iterable[int]) -> list[int]:
        return [index for index in among if words.within(self._table.header[index])]

    def choices(self) -> list[str]:
        """The headers of the columns that could name treatments or blocks."""
        most = min(MOST_TREATMENTS, len(self._rows) - 1)
        return [self._table.title(at) for at in self.labelling if self._groups(at) <= most]

    def _named(self, wanted: str) -> list[int]:
        named, dataset = find_columns(self._table, wanted) or [], self.dataset
        for at in named:
            if dataset.roles[at] in ("time", "month", "day") or dataset.having("pest") == [at]:
                name = quoted(self._table.title(at))
                raise InputError(tr("Column {name} holds the times or the counts.", name=name))
        return named

    def treatments(self, wanted: str) -> list[int]:
        """Those `wanted`, or else a guess; and any dose, since two doses side by side are two treatments."""
        by = self._named(wanted) or [self._guess_treatments()]
        return [*by, *(at for at in self.headed(_DOSE, self.labelling) if self._parts_visits(at, *by))]

    def _guess_treatments(self) -> int:
        plain = [at for at in self.labelling if self.dataset.roles[at] in ("", "group")]
        plain = [at for at in plain if at not in self.headed(WITHIN_A_TRIAL, plain)]
        with_control = [at for at in plain if guess_control(self._labels(at))]
        found = self.headed(_TREATMENT, self.labelling) or with_control or self.headed(_OTHER_FACTOR, plain)
        if not found:
            raise InputError(tr("No column seems to name the treatments. Say which one does."))
        return next((at for at in found if at in with_control), found[0])

    def blocks(self, wanted: str, by: list[int]) -> list[int]:
        """Those `wanted`, or else a guess, for treatments in the columns `by`."""
        if wanted:
            if set(named := self._named(wanted)) & set(by):
                raise InputError(tr("The blocks and the treatments cannot be in the same column."))
            return named
        others = [at for at in self.labelling if at not in by]
        plots = self.headed(PLOT, others)
        # A "replicate" is a block unless it recurs within the plots.
        replicates = [
            at
            for at in self.headed(_REPLICATE, others)
            if not plots or self._groups(*by, *plots, at) == self._groups(*by, *plots)
        ]
        return [*self.headed(_BLOCK, others), *replicates][:1]

    def plots(self, by: list[int], blocks: list[int]) -> list[int]:
        """The columns beside `by` and `blocks` that part the rows into plots and trials."""
        design = [*by, *blocks]
        grouped = [at for at in self.dataset.having("group", "season") if at not in design]
        plants = [at for at in self.headed(_PLANT, grouped) if not self.headed(PLOT, [at])]
        spare = [at for at in self.labelling if self.dataset.roles[at] in ("", "year") and at not in design]
        found = [*(at for at in grouped if at not in plants), *self.headed(_TRIAL, spare)]
        for words in (NEVER_POOLED, _BLOCK, PLOT, vocabulary.GROUP):
            found += (at for at in self.headed(words, spare) if self._parts_visits(at, *design, *found))
        for at in (*self.headed(_REPLICATE, spare), *plants, *self.headed(_LESSER_UNIT, spare)):
            if at not in found and self._names_plots(at, by, [*blocks, *found]):
                found.append(at)
        return found

    def _names_plots(self, column: int, by: list[int], known: list[int]) -> bool:
        """Whether a doubtful `column` tells plots apart, and not the plants within those of the `known` columns."""
        before, after = self._groups(*by, *known), self._groups(*by, *known, column)
        if not before < after < self._combinations(self._moments, (*by, *known, column)):
            return False
        if self.headed(UNIT, known):
            return after < 2 * before and bool(self.headed(_REPLICATE, [column]))
        return before == self._groups(*by) or not self.headed(_LESSER_UNIT, [column])
