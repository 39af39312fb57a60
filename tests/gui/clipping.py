"""Finds text that the user cannot read whole, in any tree of widgets.

assert not clipped(panel)
"""

import re
from itertools import combinations
from unittest.mock import patch

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QFontMetrics, QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QCheckBox,
    QComboBox,
    QGroupBox,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QListView,
    QMenu,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QStyle,
    QStyleOptionButton,
    QStyleOptionComboBox,
    QTabBar,
    QTextEdit,
    QToolButton,
    QWidget,
)

# Pixels by which a letter's advance may overrun: they are its side bearing, and hold no ink.
_BEARING = 1
_ROLE = Qt.ItemDataRole


def clipped(root, screen=None):
    """A line for each fault in `root` and in what is visible inside it; none if all can be read.

    `screen` is a QSize in which `root` must be able to fit. A widget that paints its own text is caught if it
    shortens that with `QFontMetrics.elidedText`, or it may list its faults itself by a method `text_faults`.
    A table may scroll sideways; a form or a page of text may not.
    """
    faults = []
    if screen is not None:
        least = root.minimumSizeHint().expandedTo(root.minimumSize())
        if least.width() > screen.width() or least.height() > screen.height():
            faults.append(f"{_name(root)}: needs {_size(least)}, and the screen has {_size(screen)}")
    for widget in [root, *root.findChildren(QWidget)]:
        if isinstance(widget, QMenu):
            found = [fault for action in widget.actions() for fault in _ampersand(action.text())]
        elif widget.isVisible() and (widget is root or widget.window() is root.window()):
            found = [*_placing(widget), *_text(widget)]
        else:
            continue
        faults += [f"{_name(widget)}: {fault}" for fault in found]
    return list(dict.fromkeys(faults))


def _name(widget):
    """With the nearest of the program's own classes that holds it, so that it can be found."""
    owner = widget.parentWidget()
    while owner and not type(owner).__module__.startswith("mmpps"):
        owner = owner.parentWidget()
    name = f"{type(widget).__name__} {widget.accessibleName()}".strip()
    return f"{type(owner).__name__} > {name}" if owner else name


def _size(size):
    return f"{size.width()} x {size.height()}"


def _placing(widget):
    parent = widget.parentWidget()
    margin = widget.document().documentMargin() if isinstance(widget, QTextEdit) else 0
    if (
        isinstance(widget, QScrollArea | QTextEdit)
        and (over := widget.horizontalScrollBar().maximum()) > margin
    ):
        yield f"its contents run {over} px off to the side"
    if parent and not widget.isWindow() and not widget.size().isEmpty():
        area = parent.parentWidget()
        scrolls = isinstance(area, QAbstractScrollArea) and area.viewport() is parent
        if not scrolls and not parent.rect().adjusted(-2, -2, 2, 2).contains(widget.geometry()):
            yield "is pushed outside its parent"
    for one, other in combinations(_laid_out(widget), 2):
        shared = one.geometry() & other.geometry()
        if min(shared.width(), shared.height()) > 2:
            yield f"{type(one).__name__} and {type(other).__name__} overlap"


def _laid_out(widget):
    """Not by `itemAt`: PySide keeps the wrapper of an item that Qt has deleted, and crashes on it later."""
    layouts = [widget.layout(), *widget.layout().findChildren(QLayout)] if widget.layout() else []
    children = (child for child in widget.children() if isinstance(child, QWidget) and child.isVisible())
    return [child for child in children if any(layout.indexOf(child) >= 0 for layout in layouts)]


def _text(widget):
    if hasattr(widget, "text_faults"):
        return widget.text_faults()
    if _is_python(widget, "paintEvent"):
        return _elided_in_painting(widget)
    return [fault for kind, check in _CHECKS if isinstance(widget, kind) for fault in check(widget)]


def _is_python(thing, method):
    return hasattr(getattr(type(thing), method), "__code__")


def _elided_in_painting(widget):
    faults, elide = [], QFontMetrics.elidedText

    def watched(metrics, text, *how):
        if (shown := elide(metrics, text, *how)) != text:
            faults.append(f"“{text}” is shown as “{shown}”")
        return shown

    with patch.object(QFontMetrics, "elidedText", watched):
        widget.grab()
    return faults


def _ampersand(text):
    if re.search(r"&(\W|$)", text.replace("&&", "")):
        yield f"the & of “{text}” is swallowed"


def _fits(text, metrics, width, height=None, flags=0):
    needed = metrics.size(flags, text)
    if text and needed.width() > width + _BEARING:
        yield f"“{text}” needs {needed.width()} px, and has {width}"
    if text and height is not None and needed.height() > height + 2 * _BEARING:
        yield f"“{text}” needs a height of {needed.height()} px, and has {height}"


def _caption(text, metrics, width, height=None):
    """Of a button or a tab, where & marks a shortcut."""
    yield from _ampersand(text)
    yield from _fits(text, metrics, width, height, Qt.TextFlag.TextShowMnemonic)


def _label(label):
    if not (text := label.text()):
        return
    if label.buddy():
        yield from _ampersand(text)
    if label.textFormat() != Qt.TextFormat.PlainText and "<" in text:
        text = QTextDocumentFragment.fromHtml(text).toPlainText()
    # A label that wraps gives the width of its longest word.
    if (width := label.minimumSizeHint().width()) > label.width() + _BEARING:
        yield f"“{text}” needs {width} px, and has {label.width()}"
    height = label.heightForWidth(label.width()) if label.wordWrap() else label.minimumSizeHint().height()
    if height > label.height() + 2 * _BEARING:
        yield f"“{text}” needs a height of {height} px, and has {label.height()}"


def _button(button):
    icon = 0 if button.icon().isNull() else button.iconSize().width() + 4
    room, parts = button.rect(), QStyle.SubElement
    if isinstance(button, QToolButton):
        if icon and button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonIconOnly:
            return
        icon *= button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonTextBesideIcon
    for kind, part in (
        (QPushButton, parts.SE_PushButtonContents),
        (QCheckBox, parts.SE_CheckBoxContents),
        (QRadioButton, parts.SE_RadioButtonContents),
    ):
        if isinstance(button, kind):
            option = QStyleOptionButton()
            option.initFrom(button)
            room = button.style().subElementRect(part, option, button)
    yield from _caption(button.text(), button.fontMetrics(), room.width() - icon, button.height())


def _combo(box):
    option = QStyleOptionComboBox()
    option.initFrom(box)
    field = box.style().subControlRect(
        QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, box
    )
    icon = 0 if box.itemIcon(box.currentIndex()).isNull() else box.iconSize().width() + 4
    if not box.isEditable():
        text = box.currentText() or box.placeholderText()
        yield from _fits(text, box.fontMetrics(), field.width() - icon - 2, box.height())


def _line_edit(box):
    margins = box.textMargins()
    buttons = sum(button.width() for button in box.findChildren(QToolButton) if button.isVisible())
    # Qt keeps 2 px clear on each side, inside a frame of 1.
    room = box.contentsRect().width() - margins.left() - margins.right() - buttons - 4 - 2 * box.hasFrame()
    yield from _fits(box.displayText() or box.placeholderText(), box.fontMetrics(), room, box.height())


def _group(box):
    yield from _caption(box.title(), box.fontMetrics(), box.width())


def _tab_bar(bar):
    across = bar.shape() in (QTabBar.Shape.RoundedNorth, QTabBar.Shape.RoundedSouth)
    for at in filter(bar.isTabVisible, range(bar.count())):
        box = bar.tabRect(at)
        if not bar.rect().adjusted(-2, -2, 2, 2).contains(box):
            yield f"the tab “{bar.tabText(at)}” is out of sight"
        elides = bar.elideMode() != Qt.TextElideMode.ElideNone
        padding = bar.style().pixelMetric(QStyle.PixelMetric.PM_TabBarTabHSpace, None, bar) * elides
        room = (box.width() if across else box.height()) - padding
        yield from _caption(bar.tabText(at), bar.fontMetrics(), room)


def _header(header):
    if header.orientation() == Qt.Orientation.Vertical or not header.model():
        return
    margin = header.style().pixelMetric(QStyle.PixelMetric.PM_HeaderMargin, None, header)
    for at in range(header.count()):
        if not header.isSectionHidden(at):
            text, font = (
                header.model().headerData(at, header.orientation(), role)
                for role in (_ROLE.DisplayRole, _ROLE.FontRole)
            )
            metrics, room = QFontMetrics(font or header.font()), header.sectionSize(at) - 2 * margin
            wraps = int(header.defaultAlignment()) & Qt.TextFlag.TextWordWrap
            yield from _block(str(text or ""), metrics, room, header.height(), wraps)


def _block(text, metrics, width, height, wraps):
    needed = metrics.boundingRect(QRect(0, 0, width, 0), Qt.TextFlag.TextWordWrap, text)
    if not (wraps and needed.width() <= width + _BEARING and needed.height() <= height + 2 * _BEARING):
        yield from _fits(text, metrics, width, height)


def _items(view):
    if isinstance(view, QHeaderView):
        return
    if _is_python(view.itemDelegate(), "paint"):
        yield from _elided_in_painting(view)
        return
    style, port = view.style(), view.viewport().rect()
    margin = style.pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin, None, view) + 1
    points = (QPoint(x, y) for y in range(2, port.height(), 8) for x in range(2, port.width(), 16))
    for index in dict.fromkeys(map(view.indexAt, points)):
        if not index.isValid() or view.indexWidget(index):
            continue
        box = view.visualRect(index)
        # A list's item is as wide as its text, whatever the list's width.
        room = (min(box.width(), port.width()) if isinstance(view, QListView) else box.width()) - 2 * margin
        height = box.height()
        if index.data(_ROLE.CheckStateRole) is not None:
            room -= style.pixelMetric(QStyle.PixelMetric.PM_IndicatorWidth) + 2 * margin
        if index.data(_ROLE.DecorationRole) is not None:
            if isinstance(view, QListView) and view.viewMode() == QListView.ViewMode.IconMode:
                height -= max(view.iconSize().height(), 16)
            else:
                room -= max(view.iconSize().width(), 16) + 2 * margin
        shown, metrics = index.data(), QFontMetrics(index.data(_ROLE.FontRole) or view.font())
        yield from _block("" if shown is None else str(shown), metrics, room, height, view.wordWrap())


_CHECKS = (
    (QLabel, _label),
    (QAbstractButton, _button),
    (QComboBox, _combo),
    (QLineEdit, _line_edit),
    (QGroupBox, _group),
    (QTabBar, _tab_bar),
    (QHeaderView, _header),
    (QAbstractItemView, _items),
)
