"""The user's prices, and what follows from them."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QWidget,
)

from mmpps.control.economics import PUBLISHED_THRESHOLDS, THRESHOLD_SOURCE
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.tabs.control.inputs import Amount, add_row
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.widgets.commands import Command, fill, literal
from mmpps.report.quantities import count_unit
from mmpps.words import mark, tr

_TIPS = {
    "price": mark("What one unit of yield sells for."),
    "crop_yield": mark("For the same area as the costs, such as one hectare."),
    "loss_percent": mark("The share of the yield that an untreated outbreak takes."),
    "loss_at": mark("The pest's density at the peak of that outbreak."),
    "loss_per_pest_day": mark("The share of the yield that a pest density of 1 takes in one unit of time."),
    "chemical_cost": mark("Product and application, for one treatment of the area."),
    "selective_cost": mark("Product and application, for one treatment of the area."),
    "release_cost": mark("Labour and transport, for one release over the area."),
    "enemy_cost": mark("For enough enemies to raise their density by 1 over the area."),
    "lead_time": mark("The time from seeing the need to making the treatment."),
}
_AT_A_PEAK, _PER_PEST_DAY = ("loss_percent", "loss_at"), ("loss_per_pest_day",)


class EconomicsPage(QWidget):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self.control = control
        self.amounts = {key: Amount(key, tr(tip)) for key, tip in _TIPS.items()}
        # Either form of the loss has the name by which a note asks for it; the unit tells them apart.
        self.amounts["loss_per_pest_day"].label = self.amounts["loss_percent"].label
        self.currency, self.results = QLineEdit(), BlocksView(tr("Economics"))
        self.currency.setAccessibleName(tr("Currency"))
        self.currency.setMaxLength(12)
        self.currency.setFixedWidth(self.amounts["price"].box.width())
        self.currency.editingFinished.connect(self._set_currency)
        self.loss_form = QComboBox()
        self.loss_form.setAccessibleName(tr("The loss is known"))
        self.loss_form.addItems([tr("for an outbreak's peak"), ""])
        self.loss_form.activated.connect(self._change_loss_form)
        self.threshold = Amount("threshold", tr("Your own threshold always rules over a computed one."))
        self.threshold.committed.connect(control.session.set_threshold)
        published = QPushButton(tr("Published thresholds"))
        published.setMenu(menu := QMenu(published))
        source = tr(THRESHOLD_SOURCE)
        choices = [
            Command(
                "published-threshold", tr(label), partial(control.session.set_threshold, level), tip=source
            )
            for label, level in PUBLISHED_THRESHOLDS
        ]
        fill(menu, [*choices, None, Command("source", literal(source), str, disabled_reason=lambda: source)])
        sheet = QWidget()
        self._form = form = QFormLayout(sheet)
        form.setVerticalSpacing(4)
        form.addRow(tr("Currency"), self.currency)
        for key, amount in self.amounts.items():
            if key == _AT_A_PEAK[0]:
                form.addRow(tr("The loss is known"), self.loss_form)
            add_row(form, amount)
            amount.committed.connect(partial(self._set, key))
        add_row(form, self.threshold)
        form.addRow(published)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        self._scroll.setWidget(sheet)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._scroll)
        layout.addWidget(self.results, 1)

    def _set(self, key: str, value: float | str | None) -> None:
        setup = self.control.setup
        change: dict[str, Any] = {key: 0.0 if key == "lead_time" and value is None else value}
        self.control.edit(
            tr("Edit the economics"), replace(setup, economics=replace(setup.economics, **change))
        )

    def _change_loss_form(self, index: int) -> None:
        """Only one way of giving the loss is kept, so that a hidden figure never counts."""
        setup = self.control.setup
        blanks: dict[str, Any] = dict.fromkeys(_AT_A_PEAK if index else _PER_PEST_DAY)
        self.control.edit(
            tr("Edit the economics"), replace(setup, economics=replace(setup.economics, **blanks))
        )
        self.refresh()

    def _show_loss_form(self) -> None:
        economics = self.control.setup.economics
        forms = (_AT_A_PEAK, _PER_PEST_DAY)
        given = [any(getattr(economics, key) is not None for key in keys) for keys in forms]
        if any(given) and not given[self.loss_form.currentIndex()]:
            self.loss_form.setCurrentIndex(given.index(True))
        for index, keys in enumerate(forms):
            for key in keys:
                self._form.setRowVisible(
                    self.amounts[key], given[index] or index == self.loss_form.currentIndex()
                )

    def _missing(self) -> set[str]:
        """The keys of the prices that are still wanted, once the user has begun to give them."""
        a, best = self.control.assessment, self.control.best
        keys = {*(a.missing_prices if a else ()), *(best.unpriced if best else ())}
        return keys | set(_AT_A_PEAK) if keys.issuperset(_PER_PEST_DAY) else keys

    def _set_currency(self) -> None:
        self.currency.setModified(False)
        self._set("currency", self.currency.text().strip())

    def refresh(self) -> None:
        control, economics = self.control, self.control.setup.economics
        for key, amount in self.amounts.items():
            amount.set_value(getattr(economics, key))
        if economics.currency != self.currency.text() and not self.currency.isModified():
            self.currency.setText(economics.currency)
        self.threshold.set_value(control.session.threshold)
        self._show_loss_form()
        if system := control.system:
            self.loss_form.setItemText(1, tr("per pest-{time}", time=system.axis.singular))
            pests = count_unit(control.session.series.prey if control.session.series else None) or tr("pests")
            units = {
                "price": tr("per unit of yield"),
                "loss_at": pests,
                "loss_per_pest_day": tr("per pest-{time}", time=system.axis.singular),
                "enemy_cost": tr("per unit of density"),
                "lead_time": system.axis.plural,
            }
            missing = self._missing()
            for key, amount in self.amounts.items():
                amount.unit.say(units.get(key, ""))
                amount.set_missing(key in missing)
            for key in ("release_cost", "enemy_cost"):
                self._form.setRowVisible(self.amounts[key], system.has_enemy)
            for amount in self.amounts.values():
                amount.updateGeometry()
            self._scroll.setFixedWidth(self._form.sizeHint().width() + 16)
        if a := control.assessment:
            from mmpps.report.control.recommendation import economics_blocks

            self.results.show_blocks(economics_blocks(a))
        else:
            self.results.show_message(control.message)
