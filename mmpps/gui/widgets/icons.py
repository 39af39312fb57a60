"""The icons of the buttons."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from mmpps.places import RESOURCES

_PATHS = {
    "open": "M3 19V5h6l2 2.5h8V10M3 19l3-9h16l-3 9z",
    "paste": "M8 5H5v16h14V5h-3M8 3h8v4H8zM8 12h8M8 16h5",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
    "model": "M3 3v18h18M6 17c4 0 3-11 7-11s3 9 7 9",
    "fit": "M7 4l13 8-13 8z",
    "play": "M8 5l11 7-11 7z",
    "pause": "M7 5h3v14H7zM14 5h3v14h-3z",
    "stop": "M6 6h12v12H6z",
    "compare": "M4 6h16M4 12h11M4 18h6",
    "report": "M6 3h8l5 5v13H6zM14 3v5h5M9 13h7M9 17h7",
    "add": "M4 4h16v16H4zM12 8v8M8 12h8",
    "treat": "M12 3c4 5 6.5 8 6.5 11.5a6.5 6.5 0 0 1-13 0C5.5 11 8 8 12 3z",
    "again": "M20 12a8 8 0 1 1-2.6-5.9M18 2v4.5h-4.5",
    "calendar": "M4 6h16v14H4zM4 11h16M8 3v5M16 3v5",
    "lock": "M6 11h12v9H6zM8.5 11V7.5a3.5 3.5 0 0 1 7 0V11",
    "unlocked": "M6 11h12v9H6zM8.5 11V6.5a3.5 3.5 0 0 1 6.8-1",
}


@cache
def _pixmap(name: str, colour: str) -> QPixmap:
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">'
        f'<path d="{_PATHS[name]}" fill="none" stroke="{colour}" stroke-width="1.8" '
        'stroke-linejoin="round" stroke-linecap="round"/></svg>'
    )
    pixmap = QPixmap(96, 96)
    pixmap.fill(Qt.GlobalColor.transparent)
    painter = QPainter(pixmap)
    QSvgRenderer(QByteArray(drawing.encode())).render(painter)
    painter.end()
    return pixmap


def icon(name: str) -> QIcon:
    """In a green that reads on both the light and the dark ground. The lock is open unless its button is down."""
    made = QIcon(_pixmap("unlocked", "#8a9298") if name == "lock" else _pixmap(name, "#1f9476"))
    made.addPixmap(_pixmap(name, "#1f9476"), QIcon.Mode.Normal, QIcon.State.On)
    return made


def application_icon() -> QIcon:
    return QIcon(str(RESOURCES / "icon.svg"))
