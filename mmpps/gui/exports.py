"""Saving and printing a report."""

import shiboken6
from PySide6.QtGui import QPageLayout
from PySide6.QtWidgets import QWidget

from mmpps.errors import Cancelled, InputError
from mmpps.gui.widgets.file_dialogs import choose_to_save
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.preferences import recent_files
from mmpps.gui.widgets.waiting import wait_for
from mmpps.report.blocks import Blocks
from mmpps.report.formats.files import Report, write_report
from mmpps.words import tr


def save_report(parent: QWidget, report: Report, *, tables_first: bool = False) -> None:
    """Asks for a file, and writes the report in the format of its extension."""
    from mmpps.gui.pages import draw

    pages = {".pdf": tr("PDF document"), ".html": tr("Web page")}
    tables = {".xlsx": tr("Excel workbook"), ".csv": tr("CSV text")}
    message = {".txt": tr("Plain text")} if report.text else {}
    kinds = (tables | pages if tables_first else pages | tables) | message
    path = choose_to_save(parent, tr("Export"), report.title, kinds)
    if path is None:
        return
    try:
        if path.absolute() in recent_files():
            raise InputError(tr("Counts were read from “{name}”. Export to another name.", name=path.name))
        if path.suffix.lower() in pages:
            write_report(report, path, draw)
        else:
            wait_for(parent, tr("Exporting…"), lambda _: write_report(report, path, draw), cancellable=False)
    except InputError as error:
        complain(parent, str(error))
    except Cancelled:
        return


def save_blocks(parent: QWidget, title: str, blocks: Blocks) -> None:
    """Exports a panel's tables."""
    save_report(parent, Report(title, blocks), tables_first=True)


def print_report(parent: QWidget, report: Report) -> None:
    from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog

    from mmpps.gui.pages import MARGINS, Pages

    printer, pages = QPrinter(QPrinter.PrinterMode.HighResolution), Pages(report)
    printer.setDocName(report.title)
    printer.setPageMargins(MARGINS, QPageLayout.Unit.Millimeter)
    preview = QPrintPreviewDialog(printer, parent)
    preview.paintRequested.connect(pages.paint)
    preview.resize(760, min(720, parent.screen().availableSize().height() - 60))
    preview.exec()
    preview.paintRequested.disconnect()
    # The dialog must go before the printer that it points to.
    shiboken6.delete(preview)
