"""The colours of graphs and reports, for a light and a dark ground.

The series are Okabe & Ito's, which people with the common kinds of colour blindness can tell apart.
"""

from dataclasses import dataclass, replace
from functools import cache

from mmpps.report.chart import ALARM, GREY, INK

LINE_CONTRAST, TEXT_CONTRAST = 3.0, 4.5
"""The least ratios of luminance that WCAG 2.1 asks of graphics and of text (criteria 1.4.11 and 1.4.3)."""
TONES = 3
"""How many greys a palette of greys has for series."""


@dataclass(frozen=True)
class Colours:
    paper: str
    ink: str
    grey: str
    rule: str
    shade: str
    accent: str
    good: str
    alarm: str
    alarm_ground: str
    answer_ground: str
    series: tuple[str, ...]

    def of(self, colour: int) -> str:
        """The colour of a chart's layer."""
        special = {INK: self.ink, GREY: self.grey, ALARM: self.alarm}
        return special.get(colour) or self.series[colour % len(self.series)]

    @property
    def dark(self) -> bool:
        return _luminance(self.paper) < _luminance(self.ink)

    def greys(self) -> "Colours":
        """With no hue in anything that a graph draws on white paper."""
        tones = ("#f0f0f0", "#b0b0b0", "#858585") if self.dark else ("#000000", "#5c5c5c", "#8c8c8c")
        shade, rule = ("#2b2b2b", "#434343") if self.dark else ("#f2f2f2", "#d9d9d9")
        return replace(
            self, ink=tones[0], alarm=tones[0], grey=tones[1], series=tones, shade=shade, rule=rule
        )


def contrast(one: str, other: str) -> float:
    """WCAG's ratio of two "#rrggbb" colours, from 1 to 21."""
    low, high = sorted((_luminance(one), _luminance(other)))
    return (high + 0.05) / (low + 0.05)


def mixed(ground: str, colour: str, opacity: float) -> str:
    """What is seen where `colour` is laid over `ground`."""
    pairs = zip(_channels(ground), _channels(colour), strict=True)
    return "#" + "".join(f"{round(255 * (under + opacity * (over - under))):02x}" for under, over in pairs)


@cache
def least_opacity(colour: str, paper: str, wanted: float) -> float:
    """At which `colour` has the `wanted` contrast with the `paper`; 1 if it never has."""
    return next((n / 50 for n in range(50) if contrast(mixed(paper, colour, n / 50), paper) >= wanted), 1.0)


@cache
def legible(colour: str, paper: str, ink: str) -> str:
    """`colour`, with as much `ink` in it as text on this `paper` needs."""
    steps = (mixed(colour, ink, n / 20) for n in range(20))
    return next((step for step in steps if contrast(step, paper) >= TEXT_CONTRAST), ink)


def _channels(colour: str) -> list[float]:
    return [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]


@cache
def _luminance(colour: str) -> float:
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in _channels(colour)
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


LIGHT = Colours(
    paper="#ffffff",
    ink="#1c2226",
    grey="#5f6a72",
    rule="#d5dade",
    shade="#f1f3f5",
    accent="#0b6a53",
    good="#0b6a53",
    alarm="#a33a00",
    alarm_ground="#fdf0e3",
    answer_ground="#e8f4ef",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b87f00", "#3d9bd1", "#444444"),
)
DARK = Colours(
    paper="#1b1f22",
    ink="#e8ebed",
    grey="#a3adb5",
    rule="#3c444a",
    shade="#272c30",
    accent="#5fd0ae",
    good="#5fd0ae",
    alarm="#ffab70",
    alarm_ground="#3d2a1a",
    answer_ground="#1d352d",
    series=("#56b4e9", "#f08a3c", "#2cc79b", "#e09ac2", "#f0e442", "#8f9bff", "#cccccc"),
)
