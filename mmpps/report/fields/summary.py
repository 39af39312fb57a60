"""What the fits of many fields say together: as blocks, charts and JSON."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT
from mmpps.report.blocks import Block, Cell, Grid, Heading, Paragraph
from mmpps.report.chart import GREY, PREY, Chart, Line, Points
from mmpps.report.fields.tables import NO_THRESHOLDS, fields_grid, flag, short_label
from mmpps.report.fit.observed import area_label
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.quantities import estimate_text, range_text
from mmpps.trials.summary import (
    Slope,
    Summary,
    TwoModels,
)
from mmpps.words import MISSING, number, percent, tr
from mmpps.workflows.trial import FieldsSummary, Thresholds

_MOST_REASONS = 200


def fields_verdict(fits: Sequence[Fit]) -> str:
    """How many of one model's fits are reliable, and what is wrong with the rest."""
    faults = Counter(flag(fit) for fit in fits if fit.status != "ok")
    text = tr("Reliable fits: {good} of {n}.", good=len(fits) - faults.total(), n=len(fits))
    if not faults:
        return text
    listing = ", ".join(f"{name.lower()} {count}" for name, count in faults.most_common())
    return f"{text} {tr('Flagged: {faults}.', faults=listing)}"


def comparison_verdict(both: TwoModels) -> str:
    share = both.share
    if not both.compared:
        return tr("No field is fitted reliably by both models, so they cannot be compared.")
    if share.lower is None or share.upper is None:
        return tr("The two models give the same curve in every field.")
    text = tr(
        "{model} has the lower error mean square in {wins} of {n} fields: {share} ({lower}–{upper}).",
        model=title(both.first),
        wins=both.wins[0],
        n=sum(both.wins),
        share=percent(share.estimate),
        lower=percent(share.lower),
        upper=percent(share.upper),
    )
    if both.better is None:
        return f"{text} {tr('That could be chance: these fields do not tell the two models apart.')}"
    better = title(both.better)
    return f"{text} {tr('{model} fits better more often than chance explains.', model=better)}"


def slope_chart(found: Slope, models: TwoModels) -> Chart:
    """The first model's endpoint against the second's."""
    both = np.concatenate((found.first, found.second))
    ends = np.array([both.min(), both.max()])
    slope, label = found.slope.estimate or 1.0, short_label(found.term)
    layers = (
        Line(ends, ends, tr("Equal"), GREY, "dash"),
        Line(ends, slope * ends, tr("Slope {slope}", slope=estimate_text(found.slope)), PREY),
        Points(found.second, found.first, "", PREY),
    )
    return Chart(label, title(models.second), title(models.first), layers)


def comparison_blocks(both: TwoModels, *, brief: bool = False) -> list[Block]:
    """If `brief`, with a narrower table, and neither the verdict nor charts."""
    verdict = Paragraph(comparison_verdict(both), "answer" if both.compared else "warning")
    blocks: list[Block] = [] if brief else [verdict]
    if both.ratios:
        least, median, most = (number(ratio) for ratio in both.ratios)
        text = tr(
            "Error mean square, first over second: {least} to {most}, median {median}. "
            "Median R²: {first} and {second}.",
            least=least,
            most=most,
            median=median,
            first=number(both.r2[0], within=0.003),
            second=number(both.r2[1], within=0.003),
        )
        blocks.append(Paragraph(text))
    slopes = [found for found in both.slopes if found.slope.estimate is not None]
    if slopes:
        header = (
            tr("Quantity"),
            tr("Slope"),
            tr("Standard error"),
            "R²",
            tr("95% range"),
            tr("First larger"),
        )
        rows = tuple(
            (
                short_label(found.term),
                Cell(estimate_text(found.slope), found.slope.estimate),
                Cell(number(found.slope.se, 2), found.slope.se),
                Cell(number(found.r2, within=0.0003), found.r2),
                range_text(found.slope) or MISSING,
                tr("{count} of {n}", count=found.larger, n=len(found.first)),
            )
            for found in slopes
        )
        width = 4 if brief else len(header)
        name = tr("First model on second, through the origin")
        blocks.append(Grid(name, header[:width], tuple(row[:width] for row in rows)))
    note = tr(
        "First: {first}. Second: {second}. Fields left out for an unreliable fit: {n}. Ties: {ties}.",
        first=title(both.first),
        second=title(both.second),
        n=both.left_out,
        ties=both.ties,
    )
    return [*blocks, Paragraph(note, "quiet"), *(slope_chart(one, both) for one in slopes if not brief)]


def _mean_cells(mean: Quantity, axis: TimeAxis | None = None) -> tuple[Cell, str]:
    return Cell(estimate_text(mean, axis), mean.estimate), range_text(mean, axis) or MISSING


def _counted_cells(mean: Quantity, digits: int) -> tuple[Cell, str]:
    """The mean keeps its digits whatever its range, so that it can be checked against the sheet."""
    return Cell(number(mean.estimate, digits), mean.estimate), range_text(mean) or MISSING


def summary_blocks(summary: Summary) -> list[Block]:
    """The means of what was observed in all the fields, then those of the fits where they stand for the fields."""
    spread = tr("95% range")
    header = (
        summary.column or "",
        tr("Fields"),
        tr("Highest mean"),
        spread,
        area_label(summary.counted_axis),
        spread,
    )
    rows = tuple(
        (
            one.name,
            Cell(str(one.counted), one.counted),
            *_counted_cells(one.peak, 3),
            *_counted_cells(one.pest_days, 4),
        )
        for one in summary.treatments
    )
    name = tr("Means by {column}", column=summary.column) if summary.column else tr("Means of all fields")
    note = tr(
        "These are from the counts of every field, with no model. Each range is for the mean, from the differences "
        "between fields, and needs two fields or more."
    )
    blocks: list[Block] = [Grid(name, header, rows), Paragraph(note, "quiet")]
    withheld = sum(one.withheld for one in summary.treatments)
    if withheld < len(summary.treatments):
        blocks.append(_fitted_means(summary))
    if withheld:
        text = tr("The reliable fits do not stand for all the fields, so their means are not given.")
        if withheld < len(summary.treatments):
            text = tr("A dash marks means that are withheld, because the fields left out would bias them.")
        blocks.append(Paragraph(text, "quiet"))
    return blocks


def _fitted_means(summary: Summary) -> Grid:
    header: list[str | Cell] = [summary.column or "", tr("Fields"), tr("Left out")]
    header += [text for term in summary.terms for text in (short_label(term), tr("95% range"))]
    rows = []
    for one in summary.treatments:
        row: list[str | Cell] = [one.name, *(Cell(str(n), n) for n in (one.used, one.left_out))]
        for term in summary.terms:
            row += _mean_cells(one.means[term.name], summary.axis if term.unit == MOMENT else None)
        rows.append(tuple(row))
    return Grid(tr("Means of the reliable fits"), tuple(header), tuple(rows))


def fields_blocks(found: FieldsSummary, thresholds: Thresholds = NO_THRESHOLDS) -> list[Block]:
    """Each model's table and means, then the models compared."""
    blocks: list[Block] = []
    for own in found.models:
        column = own.fits
        flagged = [fit for fit in column if fit.status != "ok"]
        grid = fields_grid(column, thresholds)
        blocks += [
            Heading(grid.title),
            Paragraph(fields_verdict(column), "warning" if flagged else "answer"),
            Grid(tr("Fields, with 95% ranges"), grid.header, grid.rows),
        ]
        if 0 < len(flagged) <= _MOST_REASONS:
            reasons = tuple((fit.series.group or "", fit.warnings[0].text) for fit in flagged)
            blocks.append(Grid(tr("Flagged fields"), (tr("Field"), tr("Why")), reasons))
        for summary in own.summaries:
            if sum(one.counted for one in summary.treatments) > 1:
                blocks += summary_blocks(summary)
    for both in found.pairs:
        blocks += [Heading(tr("Two models over all fields")), *comparison_blocks(both)]
    return blocks


def fields_json(found: FieldsSummary) -> Json:
    """What goes beside "fits" in the JSON of several fields."""
    return {
        "summaries": [summary_json(summary) for own in found.models for summary in own.summaries],
        "model_pairs": [two_models_json(both) for both in found.pairs],
    }


def summary_json(summary: Summary) -> Json:
    axes = {term.name: summary.axis if term.unit == MOMENT else None for term in summary.terms}
    return {
        "model": summary.model.id,
        "by": summary.column,
        "time_unit": summary.axis.unit or None,
        "time_origin": summary.axis.stamp(0.0),
        "treatments": [
            {"name": one.name, "fields": one.used, "left_out": one.left_out}
            | {name: quantity_json(mean, axes[name]) for name, mean in one.means.items()}
            | {
                "withheld": one.withheld,
                "observed": {
                    "fields": one.counted,
                    "time_unit": summary.counted_axis.unit or None,
                    "highest_mean": quantity_json(one.peak),
                    "pest_days": quantity_json(one.pest_days),
                },
            }
            for one in summary.treatments
        ],
    }


def two_models_json(both: TwoModels) -> Json:
    return {
        "first": both.first.id,
        "second": both.second.id,
        "verdict": comparison_verdict(both),
        "fields": both.compared,
        "left_out": both.left_out,
        "first_better": both.wins[0],
        "second_better": both.wins[1],
        "ties": both.ties,
        "share_first_better": quantity_json(both.share),
        "error_mean_square_ratio": dict(zip(("least", "median", "greatest"), both.ratios, strict=False))
        or None,
        "median_r2": dict(zip(("first", "second"), both.r2, strict=False)) or None,
        "slopes": {
            one.term.name: quantity_json(one.slope)
            | {"r2": one.r2, "n": len(one.first), "first_larger": one.larger}
            for one in both.slopes
        },
    }
