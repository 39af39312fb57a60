"""Saving and printing a report."""

from pathlib import Path

import shiboken6
from PySide6.QtGui import QPageLayout, QPageRanges
from PySide6.QtWidgets import QWidget

from mmpps.errors import Cancelled, InputError
from mmpps.gui.charts.formats import formats_of
from mmpps.gui.widgets.file_dialogs import choose_to_save
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.preferences import recent_files
from mmpps.gui.widgets.waiting import wait_for
from mmpps.report.blocks import Blocks
from mmpps.report.formats.files import Report, write_report
from mmpps.words import tr


def save_report(parent: QWidget, report: Report, *, tables_first: bool = False) -> Path | None:
    """Asks for a file, writes the report in the format of its extension, and returns the file if it was written."""
    from mmpps.gui.pages import draw

    pages = {".pdf": tr("PDF document"), ".html": tr("Web page")}
    tables = {".xlsx": tr("Excel workbook"), ".csv": tr("CSV text")}
    message = {".txt": tr("Plain text")} if report.text else {}
    kinds = (tables | pages if tables_first else pages | tables) | message
    path = choose_to_save(parent, tr("Export"), report.title, kinds)
    if path is None:
        return None
    try:
        if path.absolute() in recent_files():
            raise InputError(tr("Counts were read from “{name}”. Export to another name.", name=path.name))
        if path.suffix.lower() in pages:
            write_report(report.in_formats(formats_of(parent)), path, draw)
        else:
            wait_for(parent, tr("Exporting…"), lambda _: write_report(report, path, draw), cancellable=False)
    except InputError as error:
        complain(parent, str(error))
        return None
    except Cancelled:
        return None
    return path


def save_blocks(parent: QWidget, title: str, blocks: Blocks) -> None:
    """Exports a panel's tables."""
    save_report(parent, Report(title, blocks), tables_first=True)


def print_report(parent: QWidget, report: Report) -> None:
    """Shows the preview, from which it is printed."""
    from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog

    from mmpps.gui.pages import MARGINS, Pages

    def paint(printer: QPrinter) -> None:
        try:
            pages.paint(printer)
        except InputError as error:
            complain(preview, str(error))
        # The preview draws through the same printer, and must go on showing every page.
        printer.setPageRanges(QPageRanges())

    printer, pages = (
        QPrinter(QPrinter.PrinterMode.HighResolution),
        Pages(report.in_formats(formats_of(parent))),
    )
    printer.setDocName(report.title)
    printer.setPageMargins(MARGINS, QPageLayout.Unit.Millimeter)
    preview = QPrintPreviewDialog(printer, parent)
    preview.paintRequested.connect(paint)
    preview.resize(760, min(720, parent.screen().availableSize().height() - 60))
    preview.exec()
    preview.paintRequested.disconnect()
    # The dialog must go before the printer that it points to.
    shiboken6.delete(preview)
