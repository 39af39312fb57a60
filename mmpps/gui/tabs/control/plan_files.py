"""Opening a plan file into the project, and saving the scenarios as one."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from mmpps.control.checks import check_setup
from mmpps.control.plan_file import PlanFile, plan_text, read_plan
from mmpps.control.system import System
from mmpps.errors import Cancelled, InputError
from mmpps.fitting.settings import FitSettings
from mmpps.gui.session import Session
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.widgets.file_dialogs import choose_to_open, choose_to_save
from mmpps.gui.widgets.messages import ask, complain
from mmpps.gui.widgets.waiting import wait_for
from mmpps.project.document import Project
from mmpps.saving import write_file
from mmpps.words import tr


def choose_and_open(parent: QWidget, control: Control) -> None:
    if path := choose_to_open(parent, tr("Open a plan"), {"*.toml": tr("Control plan")}):
        open_plan(parent, control, path)


def open_plan(parent: QWidget, control: Control, path: Path) -> None:
    """One undo step. Counts that are open stay; with none, the plan brings its own model, or its counts."""
    session = control.session
    try:
        plan = read_plan(path)
        if session.project.dataset.is_empty:
            project = (
                _with_counts(parent, session.project, plan) if plan.heading.data else _alone(session, plan)
            )
        else:
            project = _beside_counts(parent, control, plan)
    except InputError as error:
        complain(parent, str(error))
        return
    except Cancelled:
        return
    fitting = project.dataset is not session.project.dataset
    session.warm_up()
    session.edit(tr("Open a plan"), project)
    if fitting:
        session.fit_now()


def _with_model(project: Project, plan: PlanFile) -> Project:
    return project.with_typed(plan.typed) if plan.typed else replace(project, model=plan.model.id)


def _with_setup(project: Project, plan: PlanFile, system: System, *, typed: bool) -> Project:
    setup, threshold = plan.setup(system.axis), plan.heading.threshold
    check_setup(system, setup, threshold, keys=True)
    if typed:
        project = _with_model(project, plan).with_trial(plan.model, system.named_values)
        setup = replace(setup, start=system.start, axis=system.axis)
    return replace(project, control=setup, threshold=project.threshold if threshold is None else threshold)


def _alone(session: Session, plan: PlanFile) -> Project:
    return _with_setup(session.project, plan, plan.system(), typed=True)


def _with_counts(parent: QWidget, project: Project, plan: PlanFile) -> Project:
    dataset, series = wait_for(parent, tr("Reading the counts…"), lambda _: plan.counts())
    project = replace(_with_model(project, plan), dataset=dataset, group=series.group)
    project = project.with_settings(plan.model, FitSettings(plan.heading.criterion, plan.parameters))
    return replace(project, control=plan.setup(series.axis), threshold=plan.heading.threshold)


def _beside_counts(parent: QWidget, control: Control, plan: PlanFile) -> Project:
    """The plan's own values can stand in for the fit if they start when the counts do."""
    session = control.session
    control.follow()
    own = None if plan.heading.data else plan.system()
    series = session.series if session.has_counts else None
    if own and series and own.start == series.times[0] and own.model.species <= session.species:
        question = tr("This plan has its own model and values. Which should its scenarios use?")
        answer = ask(parent, question, tr("The plan's values"), tr("My fit")) if control.system else 0
        if answer is None:
            raise Cancelled
        if answer == 0:
            axis = series.axis if series.axis.origin else own.axis
            return _with_setup(session.project, plan, replace(own, axis=axis), typed=True)
    if control.system is None:
        raise InputError(control.message)
    session.said.emit(tr("The plan's scenarios now use your model, not the plan's."))
    return _with_setup(session.project, plan, control.system, typed=False)


def choose_and_save(parent: QWidget, control: Control) -> None:
    stem = control.session.project.title or tr("Control plan")
    if control.assessment and (
        path := choose_to_save(parent, tr("Save the plan"), stem, {".toml": tr("Control plan")})
    ):
        save_plan(parent, control, path)


def save_plan(parent: QWidget, control: Control, path: Path) -> None:
    if (a := control.assessment) is None:
        return
    typed = control.session.project.typed_models
    formula = next((model.text for model in typed if model.id == a.system.model.id), "")
    setup = replace(a.setup, presets=a.setup.presets if control.setup.presets else ())
    try:
        write_file(path, plan_text(a.system, setup, a.own_threshold, formula).encode(errors="replace"))
    except InputError as error:
        complain(parent, str(error))
