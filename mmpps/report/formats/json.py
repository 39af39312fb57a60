"""Results as strict JSON: null, never NaN."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.declaration import MOMENT, Model, Term
from mmpps.models.formula.typeset import equations

Json = dict[str, Any]

_UNKNOWN = Quantity()
_PLAIN = {str, int, bool, type(None)}
_ENCODER = json.JSONEncoder(allow_nan=False, check_circular=False)
# A list of more items than this is for a program to read, and not for a person. A judgement.
_LONGEST_INDENTED = 100


def strict(value: Any) -> Any:
    """`value` in plain types, with None for whatever is not finite."""
    kind = type(value)
    if kind is float:
        return value if math.isfinite(value) else None
    if kind in _PLAIN:
        return value
    if kind is dict or isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return strict(value.tolist()) if isinstance(value, np.ndarray | np.generic) else value


def dumps(document: Json) -> str:
    """Indented; but each item of a long list at the top is on one line, which Python writes several times faster."""
    parts = ["{"]
    for key, value in document.items():
        parts.append(f"{',' * (len(parts) > 1)}\n  {json.dumps(key)}: ")
        if isinstance(value, list | tuple) and len(value) > _LONGEST_INDENTED:
            for index, item in enumerate(value):
                parts += ",\n    " if index else "[\n    ", _one_line(item)
            parts.append("\n  ]")
        else:
            parts.append(json.dumps(strict(value), indent=2, allow_nan=False).replace("\n", "\n  "))
    return "".join([*parts, "\n}" if document else "}"])


def _one_line(value: Any) -> str:
    """Nearly every value is strict as it stands, and looking through it first would take as long as writing it."""
    try:
        return _ENCODER.encode(value)
    except (TypeError, ValueError):
        return _ENCODER.encode(strict(value))


def quantity_json(quantity: Quantity, axis: TimeAxis | None = None) -> Json:
    """With an `axis`, the quantity is a time on it, and on a calendar it has dates too."""
    found: Json = {
        "estimate": quantity.estimate,
        "se": quantity.se,
        "lower": quantity.lower,
        "upper": quantity.upper,
    }
    if axis and axis.origin:
        ends = {"date": quantity.estimate, "lower_date": quantity.lower, "upper_date": quantity.upper}
        found |= {key: axis.stamp(time) for key, time in ends.items()}
    if quantity.note:
        found["note"] = quantity.note
    return found


def fit_json(fit: Fit) -> Json:
    axis = fit.series.axis

    def table(terms: tuple[Term, ...], found: Mapping[str, Quantity]) -> Json:
        return {
            t.name: quantity_json(found.get(t.name, _UNKNOWN), axis if t.unit == MOMENT else None)
            for t in terms
        }

    return {
        "group": fit.series.group,
        "model": fit.model.id,
        "criterion": fit.criterion,
        "status": fit.status,
        "warnings": [caution.text for caution in fit.warnings],
        "warning_codes": [caution.code for caution in fit.warnings],
        "n": fit.n,
        "objective": fit.objective,
        "time_unit": axis.unit or None,
        "time_origin": axis.stamp(0.0),
        "parameters": table(fit.model.parameters, fit.parameters),
        "derived": table(fit.model.derived, fit.derived),
        "statistics": dict(vars(fit.statistics)),
    }


def model_json(model: Model) -> Json:
    return {
        "id": model.id,
        "name": model.name,
        "family": model.family,
        "species": model.species,
        "summary": model.summary,
        "citation": model.citation,
        "equations": equations(model),
        "parameters": [
            {"name": p.name, "meaning": p.label, "lower": p.lower, "upper": p.upper, "held": p.held}
            for p in model.parameters
        ],
        "derived": [term.name for term in model.derived],
        "published": model.published,
    }
