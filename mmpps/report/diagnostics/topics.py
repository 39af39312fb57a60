"""The diagnostics' topics, in the order in which they are shown. The window can import this at no cost."""

from dataclasses import dataclass, field

from mmpps.report.blocks import Block, Blocks, Paragraph
from mmpps.words import mark

Findings = dict[str, list[Block]]
"""The blocks of each topic, by its key in `TOPICS`. Each list opens with its verdicts."""

TOPICS = {
    "residuals": mark("Residuals"),
    "growth-rate": mark("Growth rate"),
    "bands": mark("Bands"),
    "profiles": mark("Profiles"),
    "correlations": mark("Correlations"),
    "curvature": mark("Curvature"),
    "bootstrap": mark("Bootstrap"),
    "simulation": mark("Simulation"),
}

_GRAVITY = {"warning": 0, "plain": 1, "good": 2}


@dataclass(frozen=True)
class Verdict(Paragraph):
    """What a check found: in a sentence, and in the `brief` few words of a list."""

    brief: str = field(kw_only=True)


def gravest(blocks: Blocks) -> Verdict | None:
    """The verdict that stands for a topic's `blocks`: the first of those with the gravest tone."""
    verdicts = (block for block in blocks if isinstance(block, Verdict))
    return min(verdicts, key=lambda verdict: _GRAVITY.get(verdict.tone, len(_GRAVITY)), default=None)
