"""The fits of a project. Importing this loads the solver."""

from mmpps.data.series import Series
from mmpps.fitting import bands
from mmpps.fitting.fit import fit, restore
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.work import Progress, quiet


def fit_in(project: Project, series: Series, model: Model, progress: Progress = quiet) -> Fit:
    """The stored fit if it still holds, else a new one."""
    stored, settings = project.stored_fit(series, model), project.settings_for(model)
    if stored and stored.values:
        return restore(series, model, settings, stored.values, stored.converged)
    return fit(series, model, settings, progress)


def warm_up() -> None:
    """Makes one small fit, so that all the compiled code is loaded."""
    project = EXAMPLES[1].project()
    series = project.dataset.series()[0]
    bands.curve(fit_in(project, series, project.chosen_model(1)), series.times)
