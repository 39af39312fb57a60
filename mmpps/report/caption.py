"""What a graph that leaves the window says of the model behind it."""

from mmpps.data.series import Series
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model, Values
from mmpps.models.formula.typeset import symbol
from mmpps.words import number, tr


def values_caption(model: Model, values: Values) -> str:
    """The model's name and its values, to four digits."""
    return tr("{model}: {values}.", model=title(model), values=_listed(model, values))


def fit_caption(fit: Fit) -> str:
    """The field, the model, the criterion and the estimates, in the form that was fitted."""
    estimates = {name: one.estimate for name, one in fit.parameters.items() if one.estimate is not None}
    text = tr(
        "{model}, fitted by the criterion “{criterion}”: {values}.",
        model=title(fit.model),
        criterion=tr(CRITERIA[fit.criterion].name),
        values=_listed(fit.model, estimates),
    )
    doubt = "" if fit.status == "ok" else tr("The fit is unreliable.")
    return " ".join(filter(None, (field_caption(fit.series), text, _time_origin(fit.series), doubt)))


def curve_caption(curve: Curve | None, series: Series | None = None) -> str:
    """That of the curve's fit; or else the field of the `series`, and any values that were set by hand."""
    if curve is None:
        return field_caption(series)
    if curve.fit:
        return fit_caption(curve.fit)
    said = (field_caption(series), values_caption(curve.model, curve.values), _time_origin(series))
    return " ".join(filter(None, (*said, tr("These values were not fitted here."))))


def field_caption(series: Series | None) -> str:
    """Blank if the field has no name."""
    return tr("Field: {name}.", name=series.group) if series and series.group else ""


def _listed(model: Model, values: Values) -> str:
    """No-break spaces keep each value on the line of its symbol."""
    named = (name for name in model.names if name in values)
    return "; ".join(f"{symbol(name)}\u00a0=\u00a0{number(values[name], 4)}" for name in named)


def _time_origin(series: Series | None) -> str:
    """An axis of dates does not show the unit of the rates."""
    if series is None or not series.axis.origin:
        return ""
    return tr("t is in {unit} from {date}.", unit=series.axis.plural, date=series.axis.say(0.0, year=True))
