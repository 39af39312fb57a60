"""What can be done with any graph: format it, copy it and save it."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from mmpps.gui.charts.formats import formats_of
from mmpps.gui.widgets.commands import Command, fill
from mmpps.report.chart import Chart
from mmpps.report.formatting import formatted
from mmpps.words import tr


def graph_commands(owner: QWidget, chart: Chart, partner: Chart | None = None) -> list[Command | None]:
    """For a `chart` that `owner` shows. A `partner` shares its horizontal axis."""
    ask = partial(open_format_dialog, owner, chart, partner)
    return [
        Command("format-graph", tr("&Format graph…"), ask),
        Command("copy-graph", tr("&Copy graph"), partial(_copy, owner, chart)),
        Command("save-graph", tr("&Save graph as…"), partial(ask, saving=True)),
    ]


def open_format_dialog(owner: QWidget, chart: Chart, partner: Chart | None, *, saving: bool = False) -> None:
    from mmpps.gui.charts.format_dialog import FormatDialog

    FormatDialog(owner, chart, partner, saving=saving).open()


def pop_up(owner: QWidget, commands: list[Command | None], where: QPoint) -> None:
    menu = QMenu(owner)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    fill(menu, commands)
    menu.popup(where)


def _copy(owner: QWidget, chart: Chart) -> None:
    from mmpps.gui.charts.render import chart_image

    QGuiApplication.clipboard().setImage(chart_image(formatted(chart, formats_of(owner))))
