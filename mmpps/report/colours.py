"""The colours of graphs and reports, for a light and a dark ground.

The series are Okabe & Ito's, which people with the common kinds of colour blindness can tell apart.
"""

from dataclasses import dataclass

from mmpps.report.chart import ALARM, GREY, INK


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
