"""Blocks as HTML, in the subset that Qt's text engine and browsers draw alike. Every text is escaped here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from html import escape
from itertools import count, groupby

from mmpps.models.formula.typeset import equations_html
from mmpps.report.blocks import Block, Blocks, Bullets, Card, Cards, Cell, Equations, Grid, Heading, Paragraph
from mmpps.report.chart import Chart
from mmpps.report.colours import LIGHT, Colours
from mmpps.report.formatting import figure_caption
from mmpps.words import number, tr

Picture = Callable[[Chart, bool], str]
"""Draws a chart, small enough for two to a row if asked, and returns the attributes of its <img>."""

CARD_CHART = (330, 116)
"""The width and height, in pixels, of a chart that is `small`."""

# A page is for reading; the spreadsheet formats hold every row.
MOST_ROWS = 300
MATHS = "font-family: Cambria, 'Noto Serif', 'DejaVu Serif', serif; font-size: large;"


def style(colours: Colours) -> str:
    return f"""
body {{ color: {colours.ink}; }}
h1 {{ font-size: x-large; margin-top: 4px; margin-bottom: 6px; }}
h2 {{ font-size: large; margin-top: 14px; margin-bottom: 4px; color: {colours.accent}; }}
h3 {{ font-size: medium; margin-top: 12px; margin-bottom: 3px; }}
p {{ margin-top: 4px; margin-bottom: 4px; }}
ul {{ margin-top: 2px; margin-bottom: 4px; }}
table {{ border-collapse: collapse; margin-bottom: 8px; }}
th {{ border-bottom: 1px solid {colours.grey}; padding: 2px 6px; vertical-align: bottom; }}
td {{ border-bottom: 1px solid {colours.rule}; padding: 2px 6px; }}
.answer {{ font-size: large; font-weight: 600; }}
.card {{ margin-bottom: 0; page-break-inside: avoid; }}
.figure {{ border-bottom: none; padding: 2px 0; }}
.caption {{ font-size: small; margin-top: 0; margin-right: 8px; }}
.title {{ font-size: large; font-weight: 600; }}
.good {{ color: {colours.good}; }}
.warning {{ color: {colours.alarm}; font-weight: 600; }}
.quiet {{ color: {colours.grey}; }}
.equation {{ {MATHS} margin-left: 16px; }}
"""


def body(blocks: Blocks, picture: Picture | None = None, *, tips: bool = True, numbered: bool = False) -> str:
    """With no `picture`, charts are left out. If they are `numbered`, each has its number and caption under it."""
    parts, numbers = [], count(1) if numbered else None
    for drawn, run in groupby(blocks, key=lambda block: isinstance(block, Chart)):
        if not drawn:
            parts += [_html(block, picture, tips) for block in run]
        elif picture:
            charts = [block for block in run if isinstance(block, Chart)]
            small = len(charts) > 2
            rows = (charts[first : first + 1 + small] for first in range(0, len(charts), 1 + small))
            parts += [_figures(row, picture, small, numbers) for row in rows]
    return "\n".join(parts)


def _figures(charts: Sequence[Chart], picture: Picture, small: bool, numbers: Iterator[int] | None) -> str:
    """Side by side. With `numbers` they are a table of their own, which a page's end does not cut."""
    # A figure's title is in its caption.
    drawn = charts if numbers is None else [replace(c, format=replace(c.format, title="")) for c in charts]
    images = [f'<img {picture(one, small)} alt="{escape(one.title or one.y_label)}">' for one in drawn]
    if numbers is None:
        return f"<p>{''.join(images)}</p>"
    cells = [
        f'<p>{image}</p><p class="caption"><b>{escape(tr("Figure {n}.", n=next(numbers)))}</b> '
        f"{escape(figure_caption(chart))}</p>"
        for chart, image in zip(charts, images, strict=True)
    ]
    width = "50%" if small else "100%"
    row = "".join(
        f'<td class="figure" width="{width}" valign="top">{cell}</td>' for cell in (*cells, "")[: 1 + small]
    )
    return f'<table width="100%" cellspacing="0"><tr>{row}</tr></table>'


def page(title: str, blocks: Blocks, picture: Picture | None = None) -> str:
    """A whole document, which needs no other file."""
    screen = (
        "body { font: 15px/1.4 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em; }"
        "\nh1, p { overflow-wrap: anywhere; }"
        "\ntable, tr { break-inside: avoid; }\nh1, h2, h3 { break-after: avoid; }"
    )
    return (
        f'<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>{escape(title)}</title>\n'
        f"<style>{style(LIGHT)}{screen}\nimg {{ max-width: 100%; height: auto; }}</style></head>\n"
        f"<body>\n{body(blocks, picture, numbered=True)}\n</body></html>\n"
    )


def _html(block: Block, picture: Picture | None, tips: bool) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level}>{escape(text)}</h{level}>"
        case Paragraph(text, tone):
            lines = escape(text).replace("\n", "<br>")
            return f'<p class="{tone}">{lines}</p>'
        case Bullets(items):
            return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"
        case Equations(model):
            return "".join(f'<p class="equation">{line}</p>' for line in equations_html(model))
        case Grid():
            return _table(block, tips)
        case Cards(cards):
            return "\n".join(_card(card, picture) for card in cards)
    return ""


def _card(card: Card, picture: Picture | None) -> str:
    """A table of its own, which a page's end does not cut."""
    verdict = f': <span class="{card.verdict.tone}">{escape(card.verdict.text)}</span>' * bool(
        card.verdict.text
    )
    image = f'<img {picture(card.chart, True)} alt="{escape(card.title)}">' if picture and card.chart else ""
    return (
        f'<table class="card" width="100%" cellspacing="0"><tr>'
        f'<td valign="top"><p class="title">{escape(card.title)}{verdict}</p><p>{escape(card.text)}</p></td>'
        f'<td width="{CARD_CHART[0]}" valign="top">{image}</td></tr></table>'
    )


def _table(grid: Grid, tips: bool) -> str:
    numeric = grid.numeric

    def row(tag: str, cells: tuple[str | Cell, ...]) -> str:
        written = []
        for given, right in zip(cells, numeric, strict=True):
            cell = given if isinstance(given, Cell) else Cell(given)
            text = escape(cell.text)
            if cell.value is not None and len(text) < 16:
                text = text.replace(" ", "&nbsp;")
            if cell.tip and tips:
                text = f'<span title="{escape(cell.tip)}">{text}</span>'
            written.append(
                f'<{tag} align="{"right" if right else "left"}" class="{cell.tone}">{text}</{tag}>'
            )
        return f"<tr>{''.join(written)}</tr>"

    heading = f"<h3>{escape(grid.title)}</h3>" if grid.title else ""
    rows = "\n".join(row("td", cells) for cells in grid.rows[:MOST_ROWS])
    table = f'{heading}<table width="100%" cellspacing="0"><thead>{row("th", grid.header)}</thead>\n{rows}</table>'
    if len(grid.rows) > MOST_ROWS:
        cut = tr(
            "The first {shown} of {rows} rows. Export to Excel or CSV for all.",
            shown=MOST_ROWS,
            rows=number(len(grid.rows)),
        )
        table += f'<p class="quiet">{escape(cut)}</p>'
    return table
