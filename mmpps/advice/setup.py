"""What a project remembers about its farm."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class FieldSettings:
    """A field's own `threshold`, and the time after which its crop is safe.

    `natural_falls` are the times of the counts after a crash that the user has said was no treatment's doing. Times
    are as `TimeAxis.write` gives them.
    """

    threshold: float | None = None
    safe_after: str = ""
    natural_falls: tuple[str, ...] = ()


@dataclass(frozen=True)
class FarmSetup:
    """The `adviser` signs the advisory. `fields` are by their labels; the one field of ungrouped counts has a blank."""

    adviser: str = ""
    fields: Mapping[str, FieldSettings] = field(default_factory=dict)

    def settings(self, group: str | None) -> FieldSettings:
        return self.fields.get(group or "", _USUAL)

    def with_settings(self, group: str | None, settings: FieldSettings) -> "FarmSetup":
        others = {name: own for name, own in self.fields.items() if name != (group or "")}
        return replace(self, fields=others if settings == _USUAL else {**others, group or "": settings})


_USUAL = FieldSettings()
