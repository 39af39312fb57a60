"""Light and dark, and the size of type."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from mmpps.report.colours import DARK, LIGHT, Colours

_PRESENTATION = 1.5
_usual_font: list[QFont] = []


def colours() -> Colours:
    """The colours now in force. A widget hears of a change by a PaletteChange event."""
    return DARK if QGuiApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128 else LIGHT


def use_theme(choice: str = "") -> None:
    """ "light", "dark", or blank to follow the system."""
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if choice == "dark" or (not choice and system_dark) else LIGHT
    role, palette = QPalette.ColorRole, QPalette(QColor(chosen.shade), QColor(chosen.shade))
    for colour, roles in (
        (chosen.paper, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (chosen.shade, (role.AlternateBase,)),
        (chosen.ink, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (chosen.grey, (role.PlaceholderText,)),
        (chosen.accent, (role.Highlight, role.Accent, role.Link, role.LinkVisited)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#8a9298"))
    QApplication.setPalette(palette)
    if chosen is DARK:
        # Fusion outlines these in a darker shade of the window, which on a dark one cannot be seen.
        palette.setColor(role.Window, QColor(chosen.grey))
        for kind in ("QCheckBox", "QRadioButton", "QLineEdit"):
            QApplication.setPalette(palette, kind)  # type: ignore[arg-type]
        # A slider's groove and handle are shades of the button's colour.
        palette.setColor(role.Button, QColor(chosen.grey))
        QApplication.setPalette(palette, "QSlider")  # type: ignore[arg-type]


def enlargement() -> float:
    """By how much lines and marks are enlarged now. A widget hears of a change by a FontChange event."""
    return _PRESENTATION if _usual_font else 1.0


def use_large_type(large: bool) -> None:
    if large and not _usual_font:
        _usual_font.append(QApplication.font())
        QApplication.setFont(scaled(QApplication.font(), _PRESENTATION))
    elif not large and _usual_font:
        QApplication.setFont(_usual_font.pop())


def scaled(font: QFont, factor: float, *, bold: bool = False) -> QFont:
    font = QFont(font)
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * factor)
    else:
        font.setPixelSize(round(font.pixelSize() * factor))
    font.setBold(bold)
    return font
