"""Results as strict JSON: null, never NaN."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.declaration import MOMENT, Model, Term
from mmpps.models.formula.typeset import equations

Json = dict[str, Any]


def strict(value: Any) -> Any:
    """`value` in plain types, with None for whatever is not finite."""
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def dumps(document: Json) -> str:
    return json.dumps(strict(document), indent=2, allow_nan=False)


def quantity_json(quantity: Quantity, axis: TimeAxis | None = None) -> Json:
    """With an `axis`, the quantity is a time on it, and on a calendar it has dates too."""
    found: Json = {key: getattr(quantity, key) for key in ("estimate", "se", "lower", "upper")}
    if axis and axis.origin:
        ends = {"date": quantity.estimate, "lower_date": quantity.lower, "upper_date": quantity.upper}
        found |= {key: axis.stamp(time) for key, time in ends.items()}
    return found | ({"note": quantity.note} if quantity.note else {})


def fit_json(fit: Fit) -> Json:
    axis = fit.series.axis

    def table(terms: tuple[Term, ...], found: Mapping[str, Quantity]) -> Json:
        return {
            t.name: quantity_json(found.get(t.name, Quantity()), axis if t.unit == MOMENT else None)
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
        "statistics": asdict(fit.statistics),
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
