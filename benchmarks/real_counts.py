"""The flags and the band of new counts, on real seasons: a row of the table in docs/reliability.md for each file.

python -m benchmarks.real_counts FILE...     any files that MMPPS reads unaided, each with many series
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mmpps.data.reader import read_file
from mmpps.data.series import Series
from mmpps.fitting.bands import prediction_band
from mmpps.fitting.each_outbreak import each_outbreak, field_of
from mmpps.fitting.fields import fit_fields
from mmpps.fitting.result import Fit
from mmpps.models.catalogue import MODELS


def fitted(series: Sequence[Series]) -> list[Fit]:
    return fit_fields(series, [MODELS["aphid-hss"]])


def _without(series: Series, time: float) -> Series:
    counts, kept = series.prey, series.prey.time != time
    columns = {name: getattr(counts, name) for name in ("time", "value", "effort", "weight", "rows")}
    return replace(series, prey=replace(counts, **{k: v[kept] for k, v in columns.items() if v is not None}))


def left_out_hits(series: Sequence[Series]) -> list[bool]:
    """Whether each count lies in the 95% band of a fit to its series' other visits, where that fit is `ok`.

    Only counts between a series' first and last are tried. Its own fit has no say in that, or it would pick the tame.
    """
    trials = [(one, time) for one in series for time in np.unique(one.prey.time)[1:-1].tolist()]
    hits: list[bool] = []
    for (one, time), fit in zip(trials, fitted([_without(*trial) for trial in trials]), strict=True):
        if fit.status == "ok" and (band := prediction_band(fit, np.array([time]))):
            counts = one.prey.value[one.prey.time == time]
            hits += ((band[0][0] <= counts) & (counts <= band[1][0])).tolist()
    return hits


def row(path: Path) -> str:
    series = read_file(path).series()
    whole, parts = fitted(series), fitted([part for one in series for part in each_outbreak(one)])
    hits = left_out_hits(series)
    cells = (
        path.name,
        len(series),
        sum(any(caution.code == "several-peaks" for caution in fit.warnings) for fit in whole),
        sum(fit.status == "ok" for fit in whole),
        len({field_of(fit.series).group for fit in parts if fit.status == "ok"}),
        f"{np.mean(hits):.0%} of {len(hits):,}" if hits else "none",
    )
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(row(Path(name)))
