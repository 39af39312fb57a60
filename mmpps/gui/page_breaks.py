"""Keeps together on a page what is read together, for which Qt's text engine has no rule."""

from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)

_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
# In pixels: the padding and rule round a table's text, and how much of what follows a heading must be under it.
_TABLE_EDGE, _FIRST_LINES = 4, 60


def keep_together(document: QTextDocument) -> None:
    """A table, card or figure that fits on a page is not cut, and a heading stays with what it heads.

    A longer table runs on from where it is, and Qt repeats its header on each page.
    """
    layout, page, block = document.documentLayout(), document.pageSize().height(), document.begin()
    while block.isValid():
        first = block
        while block.blockFormat().headingLevel() and block.next().isValid():
            block = block.next()
        table = QTextCursor(block).currentTable()
        if table or block != first:
            top, below = layout.blockBoundingRect(first).top(), layout.blockBoundingRect(block).top()
            bottom = _bottom(layout, table) if table else below + _FIRST_LINES
            if top // page < bottom // page:
                _start_page(document, first, table)
                if table and _bottom(layout, table) // page > layout.blockBoundingRect(first).top() // page:
                    _start_page(document, first, table, wanted=top // page < (below + _FIRST_LINES) // page)
        block = (table.lastCursorPosition().block() if table else block).next()


def _bottom(layout: QAbstractTextDocumentLayout, table: QTextTable) -> float:
    last = table.rows() - 1
    ends = (table.cellAt(last, column).lastCursorPosition().block() for column in range(table.columns()))
    return max(layout.blockBoundingRect(end).bottom() for end in ends) + _TABLE_EDGE


def _start_page(
    document: QTextDocument, block: QTextBlock, table: QTextTable | None, *, wanted: bool = True
) -> None:
    """At a heading; or else at the `table` that the `block` is in."""
    policy = _NEW_PAGE if wanted else QTextFormat.PageBreakFlag.PageBreak_Auto
    # Qt lays out lazily. A change made before it has reached the end loses all the text that is left.
    document.pageCount()
    if table and not block.blockFormat().headingLevel():
        frame = table.format()
        frame.setPageBreakPolicy(policy)
        table.setFormat(frame)
    else:
        style = block.blockFormat()
        style.setPageBreakPolicy(policy)
        QTextCursor(block).setBlockFormat(style)
