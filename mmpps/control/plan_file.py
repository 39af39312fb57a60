"""A control plan as a TOML file: reading one, with every key checked, and writing one."""

import difflib
import json
import math
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path
from typing import Any, get_args

from mmpps.control.checks import MOMENTS, action_place
from mmpps.control.setup import Action, ControlSetup, Economics, Goal, Kind, Means, Scenario, Search
from mmpps.control.system import System, from_values
from mmpps.data.dataset import Dataset
from mmpps.data.reader import ReadOptions, read_file
from mmpps.data.series import Series
from mmpps.data.time.axis import UNITS, TimeAxis
from mmpps.errors import InputError
from mmpps.models.catalogue import find_model
from mmpps.models.declaration import Model, Values
from mmpps.models.typed import TypedModel, build_model
from mmpps.words import tr

MAX_BYTES = 1 << 20
_SECTIONS = ("parameters", "scenario", "preset", "economics", "best_plan")
_TEXTS = ("name", "currency", "model", "formula", "data", "group", "criterion")
_WHOLE = ("max_times", "treatments")
_CHOICES: dict[str, tuple[object, ...]] = {
    "kind": get_args(Kind),
    "goal": get_args(Goal),
    "means": get_args(Means),
    "time_unit": tuple(UNITS),
    "species": (1, 2),
}
_EFFECTS = ("kill_prey", "kill_predator", "set_prey", "set_predator", "release", "release_rate")
_MECHANISM = {"lambda", "delta", "N0"}


@dataclass(frozen=True)
class _Heading:
    """The keys at the top of a plan."""

    model: str = ""
    formula: str = ""
    species: int = 1
    data: str = ""
    group: str | None = None
    criterion: str | None = None
    time_unit: str | None = None
    origin: date | None = None
    start: Any = None
    until: Any = None
    threshold: float | None = None


@dataclass(frozen=True)
class PlanFile:
    """What a plan says of its model. Its dates can be read only on a time axis, which counts may bring."""

    path: Path
    heading: _Heading
    model: Model
    typed: TypedModel | None
    parameters: Values
    content: Mapping[str, Any] = field(repr=False)

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis(
            "day" if self.heading.time_unit is None else self.heading.time_unit, self.heading.origin
        )

    @property
    def start(self) -> float:
        return 0.0 if self.heading.start is None else _moment("start", self.heading.start, self.axis)

    @property
    def values(self) -> Values:
        """`aphid-hss` may be given by its mechanism, N′ = (lambda − delta·F)·N with N = N0 at the start."""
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
        return "best_plan" in self.content

    def system(self) -> System:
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
        content = self.content
        scenarios = []
        for number, entry in enumerate(_tables(content, "scenario", ""), 1):
            place = tr("Scenario {number}", number=number)
            _check_keys(entry, ("name", "action"), place)
            name = _read("name", entry.get("name", place), place, axis)
            actions = _tables(entry, "action", tr("Scenario “{name}”", name=name))
            scenarios.append(
                Scenario(name, tuple(_action(a, action_place(name, i), axis) for i, a in enumerate(actions)))
            )
        presets = [
            _action({"name": (place := tr("Preset {number}", number=number)), **entry}, place, axis)
            for number, entry in enumerate(_tables(content, "preset", ""), 1)
        ]
        return ControlSetup(
            _moment("until", self.heading.until, axis),
            tuple(scenarios),
            tuple(presets),
            Economics(**_record(Economics, _table(content, "economics"), "[economics]", axis)),
            Search(**_record(Search, _table(content, "best_plan"), "[best_plan]", axis)),
        )


def read_plan(path: Path) -> PlanFile:
    content = _load(path)
    _check_keys(content, [*_keys(_Heading), *_SECTIONS], "")
    top = {key: value for key, value in content.items() if key not in _SECTIONS}
    later = {key: top.pop(key) for key in ("start", "until") if key in top}
    heading = _Heading(**_record(_Heading, top, "", TimeAxis()), **later)
    if heading.formula and heading.model not in ("", "formula"):
        raise InputError(tr("Give either model or formula, one of the two."))
    if not (heading.model or heading.formula):
        raise InputError(tr('The plan needs a model, such as model = "lotka-volterra".'))
    if heading.until is None:
        raise InputError(tr("The plan needs until: the end of the crop's vulnerable period."))
    for key in ("start", "origin") if heading.data else ("group", "criterion"):
        if key in content:
            text = (
                tr("{key} is set by the data.", key=key) if heading.data else tr("{key} needs data.", key=key)
            )
            raise InputError(text)
    typed = TypedModel("", heading.formula) if heading.formula else None
    model = build_model(typed, heading.species) if typed else find_model(heading.model)
    parameters = {name: _number(name, v, "[parameters]") for name, v in _table(content, "parameters").items()}
    return PlanFile(path, heading, model, typed, parameters, content)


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
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(tr("“{name}” is not a plan: it is not UTF-8 text.", name=path.name)) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr("“{name}” is not a plan in TOML: {cause}.", name=path.name, cause=error)
        ) from error


def _refusal(place: str, problem: str) -> InputError:
    return InputError(f"{place}: {problem}" if place else problem)


def _keys(record: Any) -> list[str]:
    return [entry.name for entry in fields(record)]


def _check_keys(table: Mapping[str, Any], known: Iterable[str], place: str) -> None:
    known = list(known)
    for key in table:
        if key not in known:
            hint = tr("The keys here are: {keys}.", keys=", ".join(known))
            if close := difflib.get_close_matches(key, known, 1, 0.75):
                hint = tr("Did you mean {key}?", key=close[0])
            raise _refusal(place, tr("“{key}” is an unknown key. {hint}", key=key, hint=hint))


def _table(content: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(table := content.get(key, {}), dict):
        raise InputError(tr("{key} must be a table, under the line [{key}].", key=key))
    return table


def _tables(content: Mapping[str, Any], key: str, place: str) -> list[dict[str, Any]]:
    found = content.get(key, [])
    tables = [found] if isinstance(found, dict) else found
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise _refusal(place, tr("{key} must be a list of tables.", key=key))
    return tables


def _record(record: Any, table: Mapping[str, Any], place: str, axis: TimeAxis) -> dict[str, Any]:
    _check_keys(table, _keys(record), place)
    return {key: _read(key, value, place, axis) for key, value in table.items()}


def _action(table: Mapping[str, Any], place: str, axis: TimeAxis) -> Action:
    given = _record(Action, table, place, axis)
    if given.keys().isdisjoint((*_EFFECTS, "residual_prey", "residual_predator")):
        raise _refusal(place, tr("it does nothing. Give one of: {keys}.", keys=", ".join(_EFFECTS)))
    return Action(**given)


def _read(key: str, value: Any, place: str, axis: TimeAxis) -> Any:
    if key in _CHOICES:
        if value not in _CHOICES[key] or isinstance(value, bool | float):
            known = ", ".join(json.dumps(choice) for choice in _CHOICES[key])
            raise _refusal(
                place,
                tr("{key} cannot be “{value}”. It is one of: {known}.", key=key, value=value, known=known),
            )
    elif key in _TEXTS:
        if not isinstance(value, str):
            raise _refusal(place, tr("{key} must be text, in quotes.", key=key))
    elif key == "origin":
        if type(value) is not date:
            raise _refusal(place, tr("{key} must be a date, such as 2024-11-13, with no quotes.", key=key))
    elif key in MOMENTS:
        return _moment(key, value, axis, place)
    elif key in _WHOLE:
        if not _number(key, value, place).is_integer():
            raise _refusal(place, tr("{key} must be a whole number.", key=key))
        return int(value)
    else:
        return _number(key, value, place)
    return value


def _number(key: str, value: Any, place: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise _refusal(place, tr("{key} must be a finite number, not “{value}”.", key=key, value=value))
    return float(value)


def _moment(key: str, value: Any, axis: TimeAxis, place: str = "") -> float:
    if type(value) is not date:
        return _number(key, value, place)
    if axis.origin is None or axis.yearless:
        raise _refusal(place, tr("{key} is a date, so the plan needs origin: the date of time 0.", key=key))
    return axis.time(value)


def plan_text(system: System, setup: ControlSetup, threshold: float | None, formula: str = "") -> str:
    """A plan for `read_plan`, with the system's values as typed ones. `formula` is a typed model's."""
    model, axis = system.model, system.axis
    top: dict[str, Any] = {"formula": formula, "species": model.species} if formula else {"model": model.id}
    top["time_unit"] = axis.unit
    if not (axis.yearless or axis.knots):
        top["origin"] = axis.origin
    top |= {"start": system.start, "until": setup.until, "threshold": threshold}
    lines = [
        *_pairs(top),
        "",
        "[parameters]",
        *_pairs(dict(zip(model.names, system.values.tolist(), strict=True))),
    ]
    for scenario in setup.scenarios:
        lines += ["", "[[scenario]]", *_pairs({"name": scenario.name})]
        if scenario.actions:
            lines += ["action = [", *(f"  {{ {', '.join(_changed(a))} }}," for a in scenario.actions), "]"]
    sections: list[tuple[str, Action | Economics | Search]] = [
        ("[[preset]]", preset) for preset in setup.presets
    ]
    sections += [("[economics]", setup.economics), ("[best_plan]", setup.search)]
    for title, record in sections:
        if changed := _changed(record):
            lines += ["", title, *changed]
    return "\n".join(lines) + "\n"


def _changed(record: Action | Economics | Search) -> list[str]:
    blank = vars(type(record)())
    given = {key: value for key, value in vars(record).items() if value != blank[key]}
    if isinstance(record, Action) and given.keys().isdisjoint(_EFFECTS):
        given["kill_prey"] = 0.0
    return list(_pairs(given))


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if value is not None:
            text = _quoted(value) if isinstance(value, str) else str(value).removesuffix(".0")
            yield f"{key if key.isascii() else _quoted(key)} = {text}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
