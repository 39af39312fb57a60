"""What a user asks of a fit, checked before the solver is loaded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

from mmpps.errors import InputError
from mmpps.fitting.settings import FitSettings
from mmpps.words import tr

# Under 20 refits there is no 95% range to read off; more than the most would take hours.
LEAST_REFITS, MOST_REFITS = 20, 100_000


@dataclass(frozen=True)
class FitRequest:
    """`models` are ids, or "all". With none and no `formula`, the model is the project's own.

    `bootstrap` and `simulate` are numbers of refits. Fields are summarised `by` a grouping column. A `seed` of None
    keeps the project's; the one in `settings` is not used. With `each_outbreak`, a field's outbreaks are fitted apart.
    """

    models: tuple[str, ...] = ()
    formula: str | None = None
    settings: FitSettings = field(default_factory=FitSettings)
    diagnostics: bool = False
    bootstrap: int = 0
    simulate: int = 0
    by: str | None = None
    seed: int | None = None
    each_outbreak: bool = False


def fit_request(given: Mapping[str, Any]) -> FitRequest:
    """From the keywords of `mmpps.fit`, which are the flags of `mmpps fit`. InputError names one that is unusable."""
    fixed, start, lower, upper = (_values(key, given[key]) for key in ("fix", "start", "lower", "upper"))
    criterion, formula, by = (_text(key, given[key]) for key in ("criterion", "formula", "by"))
    return FitRequest(
        _names("model", given["model"]),
        formula,
        FitSettings(criterion, fixed, start, lower, upper, _names("free", given["free"])),
        bool(given["diagnostics"]),
        _refits("bootstrap", given["bootstrap"]),
        _refits("simulate", given["simulate"]),
        by,
        None if given["seed"] is None else _whole("seed", given["seed"]),
        bool(given["each_outbreak"]),
    )


def _refusal(key: str, wanted: str, value: object) -> InputError:
    return InputError(tr("{key} must be {wanted}, not {value}.", key=key, wanted=wanted, value=repr(value)))


def _text(key: str, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    raise _refusal(key, tr("text"), value)


def _names(key: str, value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        return tuple(name.strip() for name in value.split(","))
    names = tuple(value) if isinstance(value, Iterable) else () if value is None else (value,)
    if all(isinstance(name, str) for name in names):
        return names
    raise _refusal(key, tr("a name or a list of names"), value)


def _values(key: str, value: Any) -> dict[str, float]:
    try:
        pairs = {} if value is None else dict(value)
        if all(isinstance(number, SupportsFloat) for number in pairs.values()):
            return {str(name): float(number) for name, number in pairs.items()}
    except (TypeError, ValueError):
        pass
    raise _refusal(key, tr("a dictionary of parameters' names and numbers"), value)


def _whole(key: str, value: Any) -> int:
    try:
        if value >= 0 and value == int(value):
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise _refusal(key, tr("a whole number, 0 or more"), value)


def _refits(key: str, value: object) -> int:
    count = 0 if value is None else _whole(key, value)
    if count and not LEAST_REFITS <= count <= MOST_REFITS:
        text = tr(
            "The number of refits must be from {least} to {most}.", least=LEAST_REFITS, most=MOST_REFITS
        )
        raise InputError(text)
    return count
