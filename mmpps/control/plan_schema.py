"""The keys of a plan file, and how its TOML values are read as a setup."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal

from mmpps.control.checks import action_place
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario, Search, Time
from mmpps.data.time.axis import UNITS, TimeAxis
from mmpps.errors import InputError
from mmpps.validation import Decoder, Mismatch, exactly, one_of, shown
from mmpps.words import mark, tr

EFFECTS = ("kill_prey", "kill_predator", "set_prey", "set_predator", "release", "release_rate")
"""An action gives one of these keys, or a residue."""

# Just short of the largest float. TOML's whole numbers have no limit, and a larger one could not be converted.
_LARGEST_NUMBER = 1e300

Table = Mapping[str, object]
Tables = tuple[Table, ...]
TimeUnit = Annotated[str, "a key of UNITS"]


@dataclass(frozen=True)
class TopLevel:
    """The keys at the top of a plan. Times and tables are left unread until the time axis is known."""

    model: str = ""
    formula: str = ""
    species: Literal[1, 2] = 1
    data: str = ""
    group: str | None = None
    criterion: str | None = None
    time_unit: TimeUnit | None = None
    origin: date | None = None
    start: object = None
    until: object = None
    threshold: float | None = None
    parameters: Table = field(default_factory=dict)
    scenario: Tables = ()
    preset: Tables = ()
    economics: Table = field(default_factory=dict)
    best_plan: Table | None = None


@dataclass(frozen=True)
class _ScenarioTable:
    name: str = ""
    action: object = field(default_factory=list)


class PlanReader:
    """Reads the parts of a plan, with their dates as times on `axis`. A fault raises InputError."""

    def __init__(self, axis: TimeAxis) -> None:
        self._decoder = Decoder(
            {
                float: _number,
                int: _whole_number,
                date: exactly(date, mark("{key} must be a date, such as 2024-11-13, with no quotes.")),
                Time: partial(_time, axis),
                TimeUnit: one_of(tuple(UNITS)),
                Table: exactly(dict, mark("{key} must be a table, under the line [{key}].")),
                Tables: _tables,
            }
        )

    def read(self, annotation: Any, value: object, *, key: str = "", place: str = "") -> Any:
        """`value` as the type `annotation`. A refusal starts with `place`, and calls the value `key`."""
        try:
            return self._decoder.decode(annotation, value, key)
        except Mismatch as error:
            raise InputError(f"{place}: {error.cause}" if place else error.cause) from error

    def setup(self, top: TopLevel) -> ControlSetup:
        """The period, scenarios, presets, prices and search. `check_setup` says whether they are possible."""
        return ControlSetup(
            scenarios=tuple(self._scenario(table, number) for number, table in enumerate(top.scenario, 1)),
            presets=tuple(self._preset(table, number) for number, table in enumerate(top.preset, 1)),
            until=self.read(Time, top.until, key="until"),
            economics=self.read(Economics, top.economics, place="[economics]"),
            search=self.read(Search, top.best_plan or {}, place="[best_plan]"),
        )

    def _scenario(self, table: Table, number: int) -> Scenario:
        place = tr("Scenario {number}", number=number)
        given = self.read(_ScenarioTable, {"name": place, **table}, place=place)
        name = given.name
        actions = self.read(Tables, given.action, key="action", place=tr("Scenario “{name}”", name=name))
        return Scenario(name, tuple(self._action(a, action_place(name, i)) for i, a in enumerate(actions)))

    def _preset(self, table: Table, number: int) -> Action:
        place = tr("Preset {number}", number=number)
        return self._action({"name": place, **table}, place)

    def _action(self, table: Table, place: str) -> Action:
        action: Action = self.read(Action, table, place=place)
        if table.keys().isdisjoint((*EFFECTS, "residual_prey", "residual_predator")):
            cause = tr("it does nothing. Give one of: {keys}.", keys=", ".join(EFFECTS))
            raise InputError(f"{place}: {cause}")
        return action


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) < _LARGEST_NUMBER:
        raise Mismatch(mark("{key} must be a finite number, not “{value}”."), value=shown(value))
    return float(value)


def _whole_number(value: Any) -> int:
    if not _number(value).is_integer():
        raise Mismatch(mark("{key} must be a whole number."))
    return int(value)


def _time(axis: TimeAxis, value: Any) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    if type(value) is not date:
        return _number(value)
    if axis.origin is None or axis.yearless:
        raise Mismatch(mark("{key} is a date, so the plan needs origin: the date of time 0."))
    return axis.time(value)


def _tables(value: Any) -> Tables:
    """A lone table counts as a list of one, so that [scenario] serves as well as [[scenario]]."""
    tables = [value] if isinstance(value, dict) else value
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise Mismatch(mark("{key} must be a list of tables."))
    return tuple(tables)
