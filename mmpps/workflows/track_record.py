"""How well the advice would have done on the user's own seasons."""

from collections.abc import Iterator, Sequence
from itertools import islice

from mmpps.advice.field import Field
from mmpps.advice.history import experience_of, sort_offered
from mmpps.advice.near_term import learn
from mmpps.advice.track_record import SeasonRecord, TrackRecord, check_season, checkable_visits
from mmpps.data.seasons import site_of, span_of
from mmpps.project.document import Project
from mmpps.work import Progress, part, quiet
from mmpps.workflows.advise import Board, advise
from mmpps.workflows.opening import NamedCounts

# The history is learnt afresh for each season that is scored, so only the latest few are. A judgement.
_MOST_SEASONS = 5


def track_record(
    project: Project, earlier: Sequence[NamedCounts] = (), *, progress: Progress = quiet
) -> TrackRecord:
    """`board_track_record` for the project's board, with the history in `earlier` too."""
    board = advise(project, earlier, finished=False, progress=part(progress, 0, 0.2))
    return board_track_record(board, part(progress, 0.2, 1))


def board_track_record(board: Board, progress: Progress = quiet) -> TrackRecord:
    """The latest seasons of the board's history, each forecast from all the others.

    If the history has nothing to score, it is the running season, up to the day that the board is for.
    """
    seasons = list(islice(_past_seasons(board.history), _MOST_SEASONS))[::-1]
    records = tuple(
        _past_record(board, *season, part(progress, index / len(seasons), (index + 1) / len(seasons)))
        for index, season in enumerate(seasons)
    )
    if records:
        return TrackRecord(records, past=True)
    rows = [one for one in board.fields if one.field.season == board.season]
    visits = [checkable_visits(one.field, one.visit) for one in rows]
    if not any(visits):
        return TrackRecord((), past=False)
    fields, thresholds = [one.field for one in rows], [one.threshold for one in rows]
    record = check_season(fields, visits, thresholds, experience_of(board.history), progress)
    return TrackRecord((record,), past=False)


def _past_seasons(history: Sequence[Field]) -> Iterator[tuple[list[Field], list[Field]]]:
    """The fields of each season that has something to score, the latest first, with those of all other seasons."""
    seasons: dict[int, list[Field]] = {}
    for field in history:
        seasons.setdefault(field.season, []).append(field)
    done: set[Field] = set()
    for members in sorted(seasons.values(), key=_recency, reverse=True):
        own = [field for field in members if field not in done]
        if not any(map(checkable_visits, own)):
            continue
        # One year may have come in the project and in a file too, under two numbers.
        others = [field for field in history if field.season != own[0].season]
        earlier, beside = sort_offered([field.series for field in others], own)
        apart = {field.series for field in earlier}
        done.update(field for field in others if field.series not in apart)
        yield [*own, *beside], [field for field in others if field.series in apart]


def _recency(fields: Sequence[Field]) -> tuple[float, int]:
    ends = [span[1] for field in fields if (span := span_of(field.series))]
    return max(ends, default=0.0), -abs(fields[0].season)


def _past_record(
    board: Board, fields: Sequence[Field], history: Sequence[Field], progress: Progress
) -> SeasonRecord:
    # Not through `experience_of`, whose few places the board needs.
    experience = learn([field.visits for field in history if len(field.pest)], part(progress, 0, 0.7))
    project, by_site = board.project, {site_of(one.series): one.threshold for one in board.rows}
    thresholds = [
        project.farm.settings(field.series.group).threshold
        or by_site.get(site_of(field.series), project.threshold)
        for field in fields
    ]
    visits = [checkable_visits(field) for field in fields]
    return check_season(fields, visits, thresholds, experience, part(progress, 0.7, 1))
