"""The reading that a user settled on, kept for the next sheet with the same headers."""

import json
from dataclasses import dataclass, replace
from typing import Any

from mmpps.data.io.source import ALL_SHEETS
from mmpps.data.labels import label_key
from mmpps.data.options import ReadOptions, read_options
from mmpps.data.roles import EVENT_ROLES, ROLES, Role
from mmpps.data.sheet_reading import Reading
from mmpps.errors import InputError
from mmpps.gui.widgets.preferences import preferences

_MOST_KEPT = 50
"""How many sets of headers are remembered. A judgement."""
_COLUMNS = ("header_row", "layout", "time", "prey", "group", "roles")
_CHOICES = (*_COLUMNS, "combine", "combine_predators", "time_kind", "time_unit", "split_seasons")
"""What the headers mean, which holds for every sheet that has them."""
_ANSWERS = ("sheet", "blank", "date_order", "decimal")
"""What a sheet's own cells may settle otherwise, so these are used only where the reader asks."""


@dataclass(frozen=True)
class Remembered:
    """The user's `options`, and the roles that the reader had `offered` before them."""

    options: ReadOptions
    offered: tuple[Role, ...]

    def choices(self, first: Reading) -> dict[str, Any]:
        """The changes to make to the options that gave the `first` reading of a new sheet."""
        blank = ReadOptions()
        found = {
            key: value for key in _CHOICES if (value := getattr(self.options, key)) != getattr(blank, key)
        }
        roles, today = self.options.roles, first.dataset.roles
        if (
            roles
            and len(roles) == len(today) == len(self.offered)
            and not found.keys() & {"header_row", "layout"}
        ):
            # A column that named one field then, and so had no role to judge, may name several today.
            found["roles"] = tuple(
                new if not (role or old) and new in ("group", *EVENT_ROLES) else role
                for role, old, new in zip(roles, self.offered, today, strict=True)
            )
        return found

    def answers(self, reading: Reading, options: ReadOptions) -> dict[str, Any]:
        """What the user said before to the questions of a `reading`, where today's `options` leave them open."""
        return {
            question.option: value
            for question in (*reading.questions, *reading.doubts)
            if question.option in _ANSWERS and not getattr(options, question.option)
            for _, value in question.choices
            if value == getattr(self.options, question.option)
        }


def _key(reading: Reading) -> str:
    """Blank for a table with no headers, which nothing tells from another."""
    header = list(map(label_key, reading.dataset.table.header))
    return "\t".join(header) if any(header) else ""


def _stored() -> dict[str, Any]:
    try:
        return dict(json.loads(str(preferences().value("readings", "{}"))))
    except (ValueError, TypeError):
        return {}


def recall(first: Reading) -> Remembered | None:
    """What was settled for a sheet whose `first` reading, before any choice, had the same headers."""
    try:
        entry = _stored()[_key(first)]
        options = {key: value for key, value in entry["options"].items() if key in (*_CHOICES, *_ANSWERS)}
        return Remembered(read_options(options), tuple(role for role in entry["offered"] if role in ROLES))
    except (LookupError, TypeError, AttributeError, InputError):
        return None


def remember(first: Reading, options: ReadOptions) -> None:
    """Keeps the `options` for sheets with the headers of the `first` reading. With no choice in them, forgets."""
    options, blank = (
        replace(options, sheet=options.sheet if options.sheet == ALL_SHEETS else None),
        ReadOptions(),
    )
    chosen = {
        key: value
        for key in (*_CHOICES, *_ANSWERS)
        if (value := getattr(options, key)) != getattr(blank, key)
    }
    stored = _stored()
    stored.pop(key := _key(first), None)
    if key and chosen:
        stored[key] = {"options": chosen, "offered": first.dataset.roles}
    preferences().setValue("readings", json.dumps(dict(list(stored.items())[-_MOST_KEPT:])))
