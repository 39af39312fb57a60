"""Sprays, releases and cuts on a graph."""

import math

from mmpps.data.events import EVENT_KINDS
from mmpps.data.series import Series
from mmpps.report.chart import INK, Rule
from mmpps.words import tr


def event_rules(series: Series | None, until: float = math.inf) -> list[Rule]:
    """An upright line for each time up to `until` at which something was done, for any graph of this series."""
    names: dict[float, list[str]] = {}
    for event in series.events if series else ():
        if event.time <= until:
            names.setdefault(event.time, []).append(event.name or tr(EVENT_KINDS[event.kind]))
    return [Rule("x", time, " + ".join(dict.fromkeys(own)), INK, "dot") for time, own in names.items()]
