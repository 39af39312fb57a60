"""What a user does, for the tests that drive the window."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from mmpps.data.reader import read_file
from mmpps.gui.shell import settling
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES, FARM

LEFT = Qt.MouseButton.LeftButton
PATIENCE = 300
"""Seconds after which a wait fails. It is long, so that only a hang reaches it, however busy the machine."""


def wait_until(condition):
    settling.wait_until(condition, PATIENCE)


def press(window, command):
    window.menus.refresh()
    action = window.menus.actions[command]
    assert action.isEnabled(), action.statusTip()
    action.trigger()


def click_card(window, name):
    QTest.mouseClick(window.start_page.findChild(QPushButton, name), LEFT)


def open_for(window, tab):
    """Shows a tab with counts that fill it, as its declaration asks, and gives its panel."""
    wanted, session = tab.self_test, window.session
    if wanted.counts:
        project = Project(dataset=read_file(RESOURCES / "examples" / wanted.counts))
    else:
        project = (FARM if wanted.farm else EXAMPLES[0]).project()
    if project.dataset.name != session.project.dataset.name:
        session.open(replace(project, view=tab.id), fit=True)
    window.show_tab(tab.id)
    settling.settle(session, PATIENCE)
    panel = window.workspace.panel()
    if wanted.prepare:
        wanted.prepare(panel)
        settling.settle(session, PATIENCE)
    return panel


def type_cell(window, row, column, text):
    view = window.workspace.sheet.view
    view.setFocus()
    view.setCurrentIndex(view.model().index(row, column))
    QTest.keyClicks(view, text[0])
    QTest.keyClicks(view.focusWidget(), text[1:])
    QTest.keyClick(view.focusWidget(), Qt.Key.Key_Return)
    wait_until(lambda: not view.editor())


def type_into(box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def sentence(window):
    return window.workspace.answer.sentence.text()


def spot(view, x, y):
    """The pixel of a point of a graph."""
    return view.mapFromScene(view.box.mapViewToScene(QPointF(x, y)))


def colour_mask(image, colour):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.array(image.constBits()).reshape(image.height(), -1, 4)[:, : image.width(), 2::-1].astype(int)
    return np.abs(pixels - QColor(colour).getRgb()[:3]).sum(axis=2) < 90


def drawn_share(view, line, colour):
    """The share of a line's points that have its colour within two pixels."""
    mask = colour_mask(view.viewport().grab().toImage(), colour)
    places = [spot(view, x, y) for x, y in zip(line.x, line.y, strict=True)]
    return np.mean([mask[p.y() - 2 : p.y() + 3, p.x() - 2 : p.x() + 3].any() for p in places])
