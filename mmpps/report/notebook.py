"""An answer as a piece of HTML, for a notebook."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice

from mmpps.report.blocks import Blocks, Cards
from mmpps.report.chart import Chart
from mmpps.report.formats import html
from mmpps.report.formats.files import Report
from mmpps.report.output import Output, alert_blocks

_MOST_CHARTS = 6
"""Graphs in one cell's output. A judgement."""
# A notebook has its own theme, and every style in one output holds for the whole page.
_STYLE = (
    "<style>.mmpps .answer { font-size: large; font-weight: 600; } .mmpps .warning { color: #c4461c; } "
    ".mmpps table { width: auto; } .mmpps img { max-width: 100%; height: auto; }</style>"
)


def notebook_html(output: Output, draw: Callable[[Report, str], bytes], graphs: Iterable[Chart] = ()) -> str:
    """The reader's warnings, the text that the command prints, and the first graphs, which `draw` puts in a page.

    `graphs` are used where the text has none; failing those, the report's are.
    """
    blocks = output.blocks()
    charts = _charts(blocks) or [*islice(graphs, _MOST_CHARTS)] or _charts(output.document().blocks)
    warnings = alert_blocks(output.notes)
    pictures = ""
    # A server may lack the libraries that Qt draws with, and the tables are of use without the graphs.
    with suppress(ImportError):
        page = draw(Report(output.title, charts[:_MOST_CHARTS]), ".html").decode()
        pictures = page.partition("<body>")[2].rpartition("</body>")[0]
    # The last two classes keep a "$" in a user's text from being typeset.
    opening = '<div class="mmpps tex2jax_ignore mathjax_ignore">'
    return f"{opening}{_STYLE}{html.body([*warnings, *blocks])}{pictures}</div>"


def _charts(blocks: Blocks) -> list[Chart | Cards]:
    cards = [card for block in blocks if isinstance(block, Cards) for card in block.cards if card.chart]
    charts: list[Chart | Cards] = [block for block in blocks if isinstance(block, Chart)]
    return charts or ([Cards(tuple(cards[:_MOST_CHARTS]))] if cards else [])
