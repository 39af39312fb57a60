"""The diagnostics' topics, in the order in which they are shown. The window can import this at no cost."""

from mmpps.report.blocks import Block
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
