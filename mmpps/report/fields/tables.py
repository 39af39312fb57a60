"""Fits of many fields as tables: a short one to read, and a tidy one to export."""

import math
import re
from collections.abc import Sequence

from mmpps.data.series import Series
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT, Derived
from mmpps.report.blocks import Cell, Grid
from mmpps.report.fit.estimates import STATUS
from mmpps.report.fit.observed import OBSERVED_KEYS, area_label, observed_json
from mmpps.report.quantities import estimate_text, range_text
from mmpps.trials.summary import by_model, endpoints
from mmpps.words import MISSING, current_locale, mark, number, tr
from mmpps.workflows.trial import Thresholds

NO_THRESHOLDS: Thresholds = {}
_NONE = Quantity()
_BLANK = Cell("")
_DIGITS = re.compile(r"\d+")
_FLAGS = {
    "several-peaks": mark("Several peaks"),
    "treated": mark("Treated"),
    "cut-short": mark("Cut short"),
    "almost-absent": mark("Almost absent"),
    "falls": mark("Falls again"),
    "no-outbreak": mark("No outbreak"),
    "spike": mark("Spike or crash"),
    "still-rising": mark("Still rising"),
    "peak-outside": mark("Peak not seen"),
    "too-few": mark("Too few counts"),
    "undetermined": mark("Not determined"),
    "poor-fit": mark("Poor fit"),
    "at-limit": mark("At a limit"),
    "aliased": mark("Cycle too fast"),
    "no-plateau": mark("No plateau"),
}
_SHORT = {
    "peak_size": mark("Peak size"),
    "peak_time": mark("Peak time"),
    "cumulative": mark("Cumulative"),
    "spread": mark("Spread"),
}


def flag(fit: Fit) -> str:
    """The fit's status, or its gravest fault, in a word or two."""
    if fit.status == "failed" and len(fit.series.prey) and not fit.series.prey.value.any():
        return tr("None seen")
    fault = _FLAGS.get(fit.warnings[0].code) if fit.status == "unreliable" else None
    return tr(fault or STATUS[fit.status])


def short_label(term: Derived) -> str:
    return tr(_SHORT.get(term.name, term.label))


def field_header(fit: Fit, thresholds: Thresholds = NO_THRESHOLDS) -> tuple[str, ...]:
    """For fits like `fit`: what was observed, with the time over the threshold if any field has one; then the fit."""
    axis = fit.series.axis
    over = [tr("Over threshold ({unit})", unit=axis.plural)] if thresholds else []
    observed = (tr("Highest mean"), tr("Seen"), area_label(axis), *over)
    return (
        tr("Field"),
        tr("Verdict"),
        *observed,
        *map(short_label, endpoints(fit.model)),
        "R²",
        tr("Runs Z"),
        tr("Shapiro W"),
        tr("Counts"),
    )


def _observed_cells(series: Series, thresholds: Thresholds) -> list[Cell]:
    found = observed_json(series, thresholds.get(series))
    highest, time, area, above = (
        found[key] for key in ("highest_mean", "highest_time", "pest_days", "time_above_threshold")
    )
    time = time if highest else None
    cells = [Cell(number(highest), highest), Cell(series.axis.say(time), time), Cell(number(area), area)]
    return [*cells, Cell(number(above, 2), above)] if thresholds else cells


def field_row(fit: Fit, thresholds: Thresholds = NO_THRESHOLDS) -> tuple[Cell, ...]:
    """The cells under `field_header`. An unreliable fit's numbers are withheld, lest they be believed."""
    reliable, cells = fit.status == "ok", _observed_cells(fit.series, thresholds)
    for term in endpoints(fit.model):
        quantity = fit.derived.get(term.name, _NONE) if reliable else _NONE
        axis = fit.series.axis if term.unit == MOMENT else None
        text, spread = estimate_text(quantity, axis), range_text(quantity, axis)
        cells.append(Cell(f"{text} ({spread})" if spread else text, quantity.estimate))
    found, why = fit.statistics, " ".join(caution.text for caution in fit.warnings)
    return (
        Cell(fit.series.group or tr("All counts")),
        Cell(flag(fit), tip=why, tone="good" if reliable else "warning"),
        *cells,
        _statistic(found.r2),
        _statistic(found.runs_z, found.passes_runs_test, tr("The misses follow a pattern")),
        _statistic(found.shapiro_w, found.passes_normality_test, tr("The misses are not normal")),
        Cell(str(fit.n), fit.n),
    )


def _statistic(value: float | None, passes: bool | None = None, failure: str = "") -> Cell:
    """To two decimals, so that a column of them lines up."""
    if value is None:
        return Cell(MISSING)
    text = f"{value:.2f}".replace(".", current_locale().decimal).replace("-", "−")
    return Cell(text, value, failure, "warning") if passes is False else Cell(text, value)


def in_order(
    fits: Sequence[Fit], column: int, thresholds: Thresholds = NO_THRESHOLDS, *, descending: bool = False
) -> list[Fit]:
    """Sorted by a column of `field_header`. Plot 2 comes before plot 10, and blanks come last either way."""
    if column == 0:
        return sorted(fits, key=lambda fit: _natural(fit.series.group or ""), reverse=descending)
    if column == 1:
        return sorted(fits, key=lambda fit: (fit.status == "ok", flag(fit)), reverse=descending)
    terms, sign = endpoints(fits[0].model) if fits else (), -1 if descending else 1

    observed = ("highest_mean", "highest_time", "pest_days", "time_above_threshold")[: 4 if thresholds else 3]
    place = column - 2 - len(observed)

    def key(fit: Fit) -> float:
        if place < 0:
            value = observed_json(fit.series, thresholds.get(fit.series))[observed[place]]
            value = _on_calendar(fit, value) if observed[place] == "highest_time" else value
        elif place < len(terms):
            value = fit.derived.get(terms[place].name, _NONE).estimate if fit.status == "ok" else None
            value = _on_calendar(fit, value) if terms[place].unit == MOMENT else value
        else:
            found = fit.statistics
            value = (found.r2, found.runs_z, found.shapiro_w, fit.n)[place - len(terms)]
        return math.inf if value is None else sign * value

    return sorted(fits, key=key)


def _natural(name: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), name.casefold())


def _on_calendar(fit: Fit, time: float | None) -> float | None:
    """On a calendar a time counts as its date, for each field has a time 0 of its own."""
    axis = fit.series.axis
    return axis.origin.toordinal() + axis.days(time) if time is not None and axis.origin else time


def fields_grid(fits: Sequence[Fit], thresholds: Thresholds = NO_THRESHOLDS) -> Grid:
    """One model's fits, a row a field, with 95% ranges."""
    rows = tuple(field_row(fit, thresholds) for fit in fits)
    return Grid(title(fits[0].model), field_header(fits[0], thresholds), rows)


def _exact(value: float | None) -> Cell:
    return _BLANK if value is None or not math.isfinite(value) else Cell(f"{value:.6g}", value)


def tidy_grid(fits: Sequence[Fit], thresholds: Thresholds = NO_THRESHOLDS) -> Grid:
    """Everything, a row for each field and model. The headers are the JSON names, for other programs."""
    models = [column[0].model for column in by_model(fits)]
    keys = list(dict.fromkeys(column for fit in fits for column, _ in fit.series.keys))
    derived = {t.name: t for model in models for t in model.derived if not t.section}
    parameters = list(dict.fromkeys(name for model in models for name in model.names))
    dated = [name for name, term in derived.items() if term.unit == MOMENT and fits[0].series.axis.origin]
    names = [*derived, *(f"parameter_{name}" if name in derived else name for name in parameters)]
    numbers = [name + end for name in names for end in ("", "_se", "_lower", "_upper")]
    own = ["model", "criterion", "status", "n", "time_unit", *(["time_origin"] if dated else [])]
    own += [*(name.removesuffix("_time") + "_date" for name in dated), *numbers]
    own += ["objective", "sse", "error_mean_square", "r2", "aicc", "warnings"]
    own += [*(f"observed_{key}" for key in OBSERVED_KEYS), "runs_z", "runs_p", "shapiro_w", "shapiro_p"]
    keys = keys if len(keys) > 1 else []
    header = ("group", *(f"group_{key}" if key in (*own, "group") else key for key in keys), *own)

    def row(fit: Fit) -> tuple[str | Cell, ...]:
        axis, labels, found = fit.series.axis, dict(fit.series.keys), fit.statistics
        quantities = [fit.derived.get(name, _NONE) for name in derived]
        quantities += [fit.parameters.get(name, _NONE) for name in parameters]
        dates = [0.0, *(fit.derived.get(name, _NONE).estimate for name in dated)] if dated else []
        return (
            fit.series.group or "",
            *(labels.get(key, "") for key in keys),
            *(fit.model.id, fit.criterion, fit.status, _exact(fit.n), axis.unit),
            *(axis.stamp(time) or "" for time in dates),
            *(_exact(value) for q in quantities for value in (q.estimate, q.se, q.lower, q.upper)),
            *map(_exact, (fit.objective, found.sse, fit.error_mean_square, found.r2, found.aicc)),
            " ".join(caution.text for caution in fit.warnings),
            *(
                value if isinstance(value, str) else _exact(value)
                for value in observed_json(fit.series, thresholds.get(fit.series)).values()
            ),
            *map(_exact, (found.runs_z, found.runs_p, found.shapiro_w, found.shapiro_p)),
        )

    return Grid(tr("All fields"), header, tuple(map(row, fits)))
