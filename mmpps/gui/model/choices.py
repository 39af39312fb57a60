"""The commands that choose a model, its criterion and its values."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from mmpps.fitting.criteria import CRITERIA, find_criterion
from mmpps.gui.session import Session
from mmpps.gui.widgets.commands import Command, literal
from mmpps.gui.widgets.messages import ask
from mmpps.models.catalogue import MODELS, title
from mmpps.models.declaration import Family, Model, Values
from mmpps.models.forms import base_of
from mmpps.words import tr


class Choices:
    def __init__(self, session: Session, parent: QWidget) -> None:
        self._session, self._parent = session, parent

    def models(self) -> dict[Family, list[Model]]:
        families: dict[Family, list[Model]] = {}
        for model in (*MODELS.values(), *self._session.project.own_models(self._session.species)):
            families.setdefault(model.family, []).append(model)
        return families

    def disabled_reason(self, model: Model) -> str:
        lacking = self._session.has_counts and model.species > self._session.species
        return tr("This model needs counts of the enemy too.") if lacking else ""

    def typical_values(self) -> Values:
        session = self._session
        if not (session.ready and session.has_counts):
            return session.model.example
        from mmpps.workflows.by_hand import typical_values

        return typical_values(session.series, session.model)

    def choose_criterion(self, id: str) -> None:
        session = self._session
        settings = replace(session.settings, criterion=id)
        session.edit(tr("Choose a criterion"), session.project.with_settings(session.model, settings))

    def use_values(self, values: Values | None, model: Model | None = None) -> None:
        session = self._session
        model = model or session.model
        project = replace(session.project.with_trial(model, values), model=model.id)
        session.edit(tr("Use published values") if values else tr("Put your values aside"), project)

    def model_commands(self, models: list[Model]) -> list[Command]:
        session = self._session
        return [
            Command(
                f"model-{model.id}",
                literal(title(model)),
                partial(session.choose_model, model),
                disabled_reason=partial(self.disabled_reason, model),
                checked=partial(lambda id: session.model.id == id, model.id),
                tip=tr(model.summary),
            )
            for model in models
        ]

    def criterion_commands(self) -> list[Command]:
        def chosen(id: str) -> bool:
            return find_criterion(self._session.settings.criterion, self._session.model.species).id == id

        return [
            Command(
                f"criterion-{id}",
                tr(c.name),
                partial(self.choose_criterion, id),
                checked=partial(chosen, id),
                tip=tr(c.summary),
            )
            for id, c in CRITERIA.items()
        ]

    def value_commands(self) -> list[Command]:
        """Published values come in the form in which they were printed."""
        session = self._session
        published = [
            Command(
                "published",
                literal(tr("Published: {source}", source=source)),
                partial(self.use_values, values, form),
            )
            for form in MODELS.values()
            if base_of(form) is base_of(session.model)
            for source, values in form.published.items()
        ]
        reason = "" if session.model.id in session.project.trials else tr("No values have been set by hand.")
        return [
            *published,
            Command(
                "reset-values", tr("&Put my values aside"), partial(self.use_values, None), "", lambda: reason
            ),
        ]

    def not_typed_reason(self) -> str:
        return "" if self._session.model.family == "typed" else tr("Choose one of your own models first.")

    def type_model(self, *, editing: bool) -> None:
        from mmpps.gui.model.typed_dialog import TypedModelDialog

        session = self._session
        old = next((t for t in session.project.typed_models if editing and t.id == session.model.id), None)
        dialog = TypedModelDialog(self._parent, session.project, session.species, old)
        if dialog.exec():
            session.edit(tr("Edit your model") if old else tr("Add your model"), dialog.project())
        dialog.deleteLater()

    def remove_typed(self) -> None:
        session = self._session
        if (
            ask(self._parent, tr("Remove “{name}” from this project?", name=session.model.name), tr("Remove"))
            == 0
        ):
            session.edit(tr("Remove your model"), session.project.without_typed(session.model.id))

    def edit_limits(self) -> None:
        from mmpps.gui.model.limits_dialog import LimitsDialog

        session = self._session
        dialog = LimitsDialog(self._parent, session.model, session.settings)
        if dialog.exec():
            session.edit(
                tr("Set limits and starts"), session.project.with_settings(session.model, dialog.settings())
            )
        dialog.deleteLater()
