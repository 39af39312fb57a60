"""Settles together what the columns mean and which rows are samples."""

from dataclasses import replace

from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.detect.column_roles import assign_roles
from mmpps.data.detect.implied_cells import with_sections, with_times_filled
from mmpps.data.detect.layout import Layout
from mmpps.data.detect.summary_rows import CHOSEN, SUMMARY, ExcludedRows, find_excluded_rows
from mmpps.data.options import ReadOptions
from mmpps.words import tr


def find_roles_and_rows(layout: Layout, options: ReadOptions) -> tuple[Assignment, ExcludedRows]:
    """The roles in `layout.table`, and the rows to leave out, as far as `options` do not say.

    Each depends on the other, so the roles are assigned twice. The assignment holds the table to go on with.
    """
    table = layout.table
    first_options = replace(options, group=None, roles=options.roles and options.roles[: table.width])
    assignment = assign_roles(layout, profile_columns(table), first_options)
    if filled := with_times_filled(assignment):
        table = filled
        assignment = assign_roles(replace(layout, table=table), profile_columns(table), first_options)
    excluded = find_excluded_rows(assignment)
    time = assignment.having("time", "day")
    if time and (stacked := with_sections(table, excluded, time[0].index, layout.title)):
        table = stacked
    excluded.reasons.update(dict.fromkeys(layout.summaries, SUMMARY))
    excluded.reasons.update(dict.fromkeys(layout.rows_numbered(options.leave_out, options), CHOSEN))
    for row in layout.rows_numbered(options.keep, options):
        excluded.reasons.pop(row, None)
    if options.roles is not None and len(options.roles) == table.width - 1:
        options = replace(options, roles=(*options.roles, "group"))
    elif options.roles is not None and len(options.roles) > table.width:
        options = replace(options, roles=options.roles[: table.width])
    columns = assignment.columns
    if excluded.reasons:
        table = table.with_left_out(excluded.reasons)
        columns = profile_columns(table)
    assignment = assign_roles(replace(layout, table=table), columns, options)
    if filled:
        assignment.notes.append(tr("A time that is written once was taken to hold for the rows under it."))
    return assignment, excluded
