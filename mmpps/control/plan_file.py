"""A control plan as a TOML file: reading one, with every key checked, and writing one."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from mmpps.control.plan_schema import EFFECTS, PlanReader, TopLevel
from mmpps.control.setup import Action, ControlSetup, Economics, Search, Time
from mmpps.control.system import System, from_values
from mmpps.data.dataset import Dataset
from mmpps.data.io.decoding import decode
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.models.catalogue import find_model
from mmpps.models.declaration import Model, Values
from mmpps.models.typed import TypedModel, build_model
from mmpps.words import tr

MAX_BYTES = 1 << 20
_MECHANISM = {"lambda", "delta", "N0"}
# Python prints a larger float with an exponent, which is easier to read than its digits.
_LARGEST_PLAIN_NUMBER = 1e16


@dataclass(frozen=True)
class PlanFile:
    """What a plan says of its model. Its dates can be read only on a time axis, which counts may bring."""

    path: Path
    heading: TopLevel
    model: Model
    typed: TypedModel | None
    parameters: Values

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis(
            "day" if self.heading.time_unit is None else self.heading.time_unit, self.heading.origin
        )

    @property
    def start(self) -> float:
        start = self.heading.start
        return 0.0 if start is None else float(PlanReader(self.axis).read(Time, start, key="start"))

    @property
    def values(self) -> Values:
        """The model's values by name.

        `aphid-hss` may be given by its mechanism, N′ = (lambda − delta·F)·N with F′ = N, and N = N0 at the
        start. Then b = √(lambda² + 2·delta·N0), Nmax = b²/(2·delta), and the peak comes
        ln((b + lambda)/(b − lambda))/b after the start.
        """
        given = self.parameters
        if self.model.id != "aphid-hss" or set(given) != _MECHANISM:
            return given
        for name in ("delta", "N0"):
            if given[name] <= 0:
                raise InputError(tr("[parameters]: {name} must be above 0.", name=name))
        birth, crowding = given["lambda"], 2 * given["delta"] * given["N0"]
        rate = math.hypot(birth, math.sqrt(crowding))
        wait = math.copysign(2 * math.log(rate + abs(birth)) - math.log(crowding), birth) / rate
        return {"Nmax": rate * rate / (2 * given["delta"]), "b": rate, "tmax": self.start + wait}

    @property
    def seeks_best(self) -> bool:
        return self.heading.best_plan is not None

    def system(self) -> System:
        """The model with the plan's own values, for a plan that names no counts."""
        return from_values(self.model, self.values, self.start, self.axis)

    def counts(self) -> tuple[Dataset, Series]:
        """The data that the plan names, from beside it, and its field in them."""
        heading = self.heading
        dataset = read_file(self.path.parent / heading.data, ReadOptions(time_unit=heading.time_unit or ""))
        chosen = [series for series in dataset.series() if heading.group in (None, series.group)]
        if len(chosen) != 1:
            groups = ", ".join(
                f"“{series.group}”" for series in dataset.series()[:20] if series.group is not None
            )
            text = tr("group must name one of the fields in the data: {groups}.", groups=groups)
            raise InputError(text if groups else tr("group is given, but the data have no groups."))
        return dataset, chosen[0]

    def setup(self, axis: TimeAxis) -> ControlSetup:
        """The scenarios, presets, prices and search, with any dates in them as times on `axis`."""
        return PlanReader(axis).setup(self.heading)


def read_plan(path: Path) -> PlanFile:
    """The plan in a TOML file. Raises InputError for a fault at its top or in its parameters."""
    reader = PlanReader(TimeAxis())
    top: TopLevel = reader.read(TopLevel, _load(path))
    _check_keys_agree(top)
    typed = TypedModel("", top.formula) if top.formula else None
    model = build_model(typed, top.species) if typed else find_model(top.model)
    parameters = reader.read(Mapping[str, float], top.parameters, place="[parameters]")
    return PlanFile(path, top, model, typed, parameters)


def _check_keys_agree(top: TopLevel) -> None:
    if top.formula and top.model not in ("", "formula"):
        raise InputError(tr("Give either model or formula, one of the two."))
    if not (top.model or top.formula):
        raise InputError(tr('The plan needs a model, such as model = "lotka-volterra".'))
    if top.until is None:
        raise InputError(tr("The plan needs until: the end of the crop's vulnerable period."))
    for key in ("start", "origin") if top.data else ("group", "criterion"):
        if getattr(top, key) is not None:
            text = tr("{key} is set by the data.", key=key) if top.data else tr("{key} needs data.", key=key)
            raise InputError(text)


def _load(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            tr("“{path}” could not be read: {cause}.", path=path, cause=error.strerror)
        ) from error
    if len(raw) > MAX_BYTES:
        raise InputError(tr("“{name}” is over 1 MB, too large for a plan.", name=path.name))
    try:
        text = decode(raw)[0].removeprefix("\ufeff")
    except InputError as error:
        advice = tr("“{name}” is not a plan: it is not text. Save the plan as UTF-8 text.", name=path.name)
        raise InputError(advice) from error
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr("“{name}” is not a plan in TOML: {cause}.", name=path.name, cause=error)
        ) from error


def plan_text(system: System, setup: ControlSetup, threshold: float | None, formula: str = "") -> str:
    """The TOML of a plan that `read_plan` reads back equal, with the system's values as typed ones.

    `threshold` is the user's own, and `formula` the text of a typed model. Defaults are left out.
    """
    model, axis = system.model, system.axis
    top: dict[str, Any] = {"formula": formula, "species": model.species} if formula else {"model": model.id}
    top["time_unit"] = axis.unit
    if not (axis.yearless or axis.knots):
        top["origin"] = axis.origin
    top |= {"start": system.start, "until": setup.until, "threshold": threshold}
    top["parameters"] = _written(system.named_values)
    sections = [tomli_w.dumps(_written(top))]
    for scenario in setup.scenarios:
        actions = [_changed(action) for action in scenario.actions]
        sections.append(_list_entry("scenario", _written({"name": scenario.name, "action": actions or None})))
    sections += [_list_entry("preset", {"name": preset.name} | _changed(preset)) for preset in setup.presets]
    tables = {"economics": _changed(setup.economics), "best_plan": _changed(setup.search)}
    sections += [tomli_w.dumps({key: table}) for key, table in tables.items() if table]
    return "\n".join(sections)


def _list_entry(key: str, table: Mapping[str, Any]) -> str:
    """`table` under the line [[key]].

    Given a whole list of short tables, tomli-w would write them inline, and TOML would then refuse a further
    [[key]] that the user adds by hand.
    """
    return tomli_w.dumps({key: table}, indent=2).replace(f"[{key}]", f"[[{key}]]", 1)


def _changed(record: Action | Economics | Search) -> dict[str, Any]:
    """The fields that differ from their defaults. An action must name an effect, if only one of 0."""
    blank = vars(type(record)())
    given = {key: value for key, value in vars(record).items() if value != blank[key]}
    if isinstance(record, Action) and given.keys().isdisjoint(EFFECTS):
        given["kill_prey"] = 0.0
    return _written(given)


def _written(table: Mapping[str, Any]) -> dict[str, Any]:
    """Without None, which TOML lacks, and with 20.0 as 20."""
    return {key: int(v) if _is_whole(v) else v for key, v in table.items() if v is not None}


def _is_whole(value: object) -> bool:
    return isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_PLAIN_NUMBER
