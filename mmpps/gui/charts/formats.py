"""Where a widget that shows graphs finds their formats, and stores them."""

from dataclasses import replace

from PySide6.QtCore import QObject

from mmpps.gui.session import Session
from mmpps.project.graphs import GraphFormat, GraphFormats, format_for, with_format
from mmpps.report.chart import Chart
from mmpps.report.formatting import format_key
from mmpps.words import tr


def session_of(widget: QObject | None) -> Session | None:
    """That of the nearest panel or window that the widget belongs to."""
    while widget is not None and not isinstance(getattr(widget, "session", None), Session):
        widget = widget.parent()
    return getattr(widget, "session", None)


def formats_of(widget: QObject) -> GraphFormats:
    session = session_of(widget)
    return session.project.graphs if session else {}


def store_format(
    session: Session, chart: Chart, chosen: GraphFormat, *, for_all: bool, partner: Chart | None = None
) -> None:
    """As one undo step. A `partner` shares the chart's horizontal axis, and so takes its limits."""
    formats = with_format(session.project.graphs, format_key(chart), chosen, for_all=for_all)
    if partner:
        key = format_key(partner)
        formats = with_format(formats, key, replace(format_for(formats, key), x_limits=chosen.x_limits))
    session.edit(tr("Format a graph"), replace(session.project, graphs=formats))
