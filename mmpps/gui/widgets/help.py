"""The manual, offline: the pages of docs/."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QListWidget, QTextBrowser, QVBoxLayout, QWidget

from mmpps.places import DOCS
from mmpps.words import tr

# The order of the contents. Any other page of docs/ is listed between these two groups.
_FIRST = (
    *("tutorial", "this-week", "data", "workbooks", "reports", "control", "forecast", "trials", "fields"),
    *("window", "graphs", "lessons", "exploring", "models", "reliability", "ranges", "statistics"),
    *("near-term", "reading"),
)
_LAST = ("command-line", "project-file", "validation", "performance", "packaging", "architecture", "licences")
_PICTURE_WIDTH = 680


def pages() -> list[str]:
    """The names of the manual's pages, without .md, in the order of its contents."""
    found = {path.stem for path in DOCS.glob("*.md")}
    return [page for page in (*_FIRST, *sorted(found.difference(_FIRST, _LAST)), *_LAST) if page in found]


def open_help(owner: QWidget, page: str) -> None:
    """Shows one of the `pages`. A modal dialog must be the `owner` of its help, or it would block it."""
    own = owner.findChild(HelpDialog, options=Qt.FindChildOption.FindDirectChildrenOnly)
    (own or HelpDialog(owner)).show_page(page)


def offer_help(dialog: QDialog, page: str) -> None:
    """Makes F1 open one of the `pages` over a dialog."""
    QShortcut(QKeySequence("F1"), dialog, lambda: open_help(dialog, page))


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("MMPPS help"))
        self._pages = pages()
        self._texts = {page: (DOCS / f"{page}.md").read_text(encoding="utf-8") for page in self._pages}
        self._search = QLineEdit(placeholderText=tr("Search"), clearButtonEnabled=True)
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.page = QTextBrowser(openLinks=False)
        for widget, name in (
            (self._search, tr("Search the help")),
            (self.contents, tr("Contents")),
            (self.page, tr("Help")),
        ):
            widget.setAccessibleName(name)
        self.page.document().setDocumentMargin(14)
        left, row = QVBoxLayout(), QHBoxLayout(self)
        left.addWidget(self._search)
        left.addWidget(self.contents)
        row.addLayout(left, 2)
        row.addWidget(self.page, 7)
        self.resize(1000, 660)
        self.contents.currentRowChanged.connect(self._load)
        self.page.anchorClicked.connect(self._follow)
        self._search.textChanged.connect(self._filter)
        self._search.returnPressed.connect(self._find_next)

    def show_page(self, page: str) -> None:
        self.contents.setCurrentRow(self._pages.index(page))
        self.show()
        self.raise_()

    def _load(self, row: int) -> None:
        if row >= 0:
            self.page.setSource(
                QUrl.fromLocalFile(DOCS / f"{self._pages[row]}.md"),
                QTextDocument.ResourceType.MarkdownResource,
            )
            self._tidy(self.page.document())
            self._find_next()

    def _tidy(self, document: QTextDocument) -> None:
        """Qt's Markdown has cramped tables and headings, and pictures at their full size."""
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setBorderCollapse(True)
                frame.setFormat(style)
        block = document.begin()
        while block.isValid():
            cursor, layout = QTextCursor(block), block.blockFormat()
            if layout.headingLevel():
                layout.setTopMargin(14)
                layout.setBottomMargin(6)
            layout.setNonBreakableLines(False)
            cursor.setBlockFormat(layout)
            cursor.movePosition(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor)
            if cursor.charFormat().isImageFormat():
                picture = cursor.charFormat().toImageFormat()
                image = QImage(str(DOCS / picture.name()))
                width = min(image.width(), _PICTURE_WIDTH)
                smooth = image.scaledToWidth(
                    round(width * self.devicePixelRatioF()), Qt.TransformationMode.SmoothTransformation
                )
                # Qt looks a picture up by its whole address.
                address = document.baseUrl().resolved(QUrl(picture.name()))
                document.addResource(QTextDocument.ResourceType.ImageResource, address, smooth)
                picture.setWidth(width)
                cursor.setCharFormat(picture)
            block = block.next()

    def _follow(self, link: QUrl) -> None:
        if (page := link.fileName().removesuffix(".md")) in self._pages:
            self.show_page(page)
        block = self.page.document().begin()
        while link.hasFragment() and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and block.text().lower().replace(" ", "-") == link.fragment()
            ):
                top = self.page.document().documentLayout().blockBoundingRect(block).top()
                self.page.verticalScrollBar().setValue(int(top))
            block = block.next()

    def _filter(self, wanted: str) -> None:
        for row, text in enumerate(self._texts.values()):
            self.contents.setRowHidden(row, wanted.lower() not in text.lower())

    def _find_next(self) -> None:
        if self._search.text() and not self.page.find(self._search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self._search.text())
