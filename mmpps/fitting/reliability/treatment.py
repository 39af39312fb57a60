"""Whether a spray, release or cut shaped the counts that a curve was fitted to."""

from collections.abc import Iterator

from mmpps.data.events import Event
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.observed import Course
from mmpps.fitting.result import Caution, Fit
from mmpps.words import mark, number, tr

# Judgements. An outbreak has ended once the counts stay under the first share of the highest. An event made the peak
# if the count before it was over the second share, and none rose higher later than the visit after it.
_ENDED_SHARE, _NEAR_TOP_SHARE = 0.1, 0.5

_NAMES = {
    "spray": mark("the spray ({when})"),
    "release": mark("the release of enemies ({when})"),
    "cut": mark("the cut ({when})"),
}
_MADE_THE_PEAK = {
    "spray": mark("The spray ({when}) made this peak: the counts fell from {high} to {low} after it."),
    "release": mark(
        "The release of enemies ({when}) may have made this peak: the counts fell from {high} to {low} after it."
    ),
    "cut": mark("The cut ({when}) made this peak: the counts fell from {high} to {low} after it."),
}


def event_name(event: Event, axis: TimeAxis) -> str:
    """For the middle of a sentence: "the spray (5 Jan)"."""
    return tr(_NAMES[event.kind], when=axis.say(event.time))


def treatment_cautions(fit: Fit) -> Iterator[Caution]:
    """`treated`, if the counts run on after an event, unless that came when a fitted outbreak had ended."""
    series = fit.series
    if not series.events:
        return
    course, one_outbreak = Course.of(series.prey), fit.model.family == "aphid"
    time, mean = course.time, course.mean
    # Each event that has counts on both sides, with the index of the last visit before it.
    inside = [
        (event, int(time.searchsorted(event.time, "right")) - 1)
        for event in series.events
        if time[0] <= event.time < time[-1]
    ]
    if one_outbreak:
        inside = [(event, at) for event, at in inside if mean[at:].max() >= _ENDED_SHARE * course.highest]
    for event, at in inside:
        if _made_the_peak(course, at):
            high, low = number(course.highest), number(float(mean[at + 1 : at + 3].min()))
            text = tr(_MADE_THE_PEAK[event.kind], when=series.axis.say(event.time), high=high, low=low)
            yield Caution("treated", text)
            return
    if inside:
        text = tr(
            "The counts run on after {event}, so they do not show what the pest does when it is left alone.",
            event=event_name(inside[0][0], series.axis),
        )
        yield Caution("treated", text)


def _made_the_peak(course: Course, before: int) -> bool:
    mean, near_top = course.mean, _NEAR_TOP_SHARE * course.highest
    return bool(
        0 < course.top in (before, before + 1)
        and mean[before] > near_top > mean[before + 1 : before + 3].min()
    )
