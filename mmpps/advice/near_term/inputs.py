"""What the network is told about a visit. No input changes when all counts are multiplied by one number."""

import numpy as np

from mmpps.advice.near_term.neighbours import WEEK, Neighbours
from mmpps.advice.near_term.network import Singles
from mmpps.advice.near_term.usual import UNITS_IN_PEAK, Usual
from mmpps.arrays import Floats, Ints

# These are judgements, except where a note says otherwise.
_WINDOW = 8
"""The latest counts that the running means and trends rest on."""
_MEAN_DAYS = (4.0, 12.0, 40.0)
_TREND_DAYS = (7.0, 21.0)
"""Days over which a count's weight falls by e, in each running mean and each trend."""
_PEAK_RANGE = (0.3, 10.0)
"""Multiples of the size seen so far that the history's peak is held to, in case its units are others."""
_PEAK_WITHOUT_HISTORY = 2.0
_STEADY_SCATTER = 0.25
"""The scatter of ln(density) about a trend at which the trend counts as half steady."""
_STEADY_GROWTH = (2.5, 4.0)
"""A week's growth over the scatter about it: where it starts to count as steady, and where it fully does.

Of three pairs tried, the strictest at which four counts that double every week count fully.
"""
_CLEAR_GROWTH = 0.8
"""Weekly growth of ln(density) beyond which more speed excuses no more scatter."""
_FASTEST_GROWTH = 0.2
_GROWTH_FADES = 20.0
"""Steady growth is carried on at no more than that rate a day, and the rate falls by e in this many days."""
_FAR_BELOW = (1 / 16, 1 / 5)
"""Counts so far over what is usual by now: where the history starts to be believed, and where it fully is."""
_FAR_ABOVE = (4.0, 12.0)
"""Counts so far over the history's peak: where belief in the history starts to fall, and where it is gone."""
_LIMIT = 5.0
"""No input goes further from 0, so that a freak count cannot lead the network far from what it has seen."""


class Situation:
    """What was known at the visits `rows` of the table of `neighbours`, with other fields' counts up to `today`.

    `unit` is the density that each row's `level`, ln(1 + density / unit), is measured in. `scale_hint` stands
    in for a season's peak where neither the season nor the history has a count above 0.
    """

    def __init__(
        self, neighbours: Neighbours, usual: Usual, rows: Ints, today: Floats, scale_hint: float
    ) -> None:
        table = neighbours.table
        self._table, self._usual, self._rows = table, usual, rows
        self._size = size = neighbours.size(rows, today)
        seen, known = np.isfinite(size), bool(np.isfinite(usual.peak))
        if known:
            peak = np.where(seen, np.clip(usual.peak, *np.outer(_PEAK_RANGE, size)), usual.peak)
        else:
            peak = np.where(seen, _PEAK_WITHOUT_HISTORY * size, scale_hint)
        self.unit: Floats = peak / UNITS_IN_PEAK
        self.level = self._level(table.mean[rows])

        window = rows - np.arange(_WINDOW)[:, None]
        self._inside = window >= table.stretch_start[rows]
        self._window = np.maximum(window, table.stretch_start[rows])
        self._ago = table.day[rows] - table.day[self._window]
        self._trends = [self._trend(days, self._doubt(days)) for days in _TREND_DAYS]
        self._columns = [
            seen * 1.0,
            np.full(len(rows), float(known)),
            np.nan_to_num(np.log(usual.peak / peak)),
            np.nan_to_num(np.log(size / peak)),
            self._level(neighbours.highest[rows]) / 2,
            *self._recent_inputs(),
            *self._season_inputs(),
            *neighbours.inputs(rows, today, np.log(table.mean[rows] + self.unit)),
        ]

    def inputs(self, ahead: Floats) -> Singles:
        """The network's inputs [row, input] for a count `ahead[row]` days after each visit."""
        columns = [*self._columns, np.log(ahead / WEEK), *self._usual.inputs(self._table, self._rows, ahead)]
        for rate, departure, scatter in self._trends:
            steadiness = 1 / (1 + (scatter / _STEADY_SCATTER) ** 4)
            growth = np.exp(np.clip(rate * ahead - departure, -_LIMIT, _LIMIT))
            change = self._level(self._table.mean[self._rows] * growth) - self.level
            columns += [
                rate * WEEK,
                departure,
                np.log(scatter) + 1,
                steadiness,
                change,
                2 * steadiness * change,
            ]
        return np.asarray(np.clip(np.column_stack(columns), -_LIMIT, _LIMIT), np.float32)

    def steady_growth(self, ahead: Floats) -> tuple[Floats, Floats]:
        """How steadily each row has grown, 0 to 1, and its density [horizon, row] if that goes on for `ahead`."""
        # Small known sampling errors show sooner than a long series does that a straight run is no accident.
        error = self._table.error[self._rows] / (self._table.mean[self._rows] + 1e-6 * self.unit)
        doubt = self._doubt(_TREND_DAYS[0])
        doubt = np.where(self._inside[2], np.fmin(doubt, error**2), doubt)
        rate, departure, scatter = self._trend(_TREND_DAYS[0], doubt)
        steadiness = np.interp(np.minimum(rate * WEEK, _CLEAR_GROWTH) / scatter, _STEADY_GROWTH, (0, 1))
        days = -_GROWTH_FADES * np.expm1(-ahead[:, None] / _GROWTH_FADES)
        return steadiness, self._table.mean[self._rows] * np.exp(
            np.clip(rate, 0, _FASTEST_GROWTH) * days - departure
        )

    def likeness(self) -> Floats:
        """From 1 where the season so far is of the history's size, to 0 where that may be in other units."""
        expected = self._usual.highest_by(self._table, self._rows)
        high_enough = np.interp(np.log(self._size / expected), np.log(_FAR_BELOW), (0, 1))
        low_enough = np.interp(np.log(self._size / self._usual.peak), np.log(_FAR_ABOVE), (1, 0))
        return np.asarray(np.nan_to_num(high_enough * low_enough, nan=1.0))

    def _level(self, density: Floats) -> Floats:
        return np.log1p(density / self.unit)

    def _weights(self, days: float) -> Floats:
        effort = self._table.effort
        share = np.clip(effort[self._window] / effort[self._rows], 0.1, 10)
        return np.asarray(self._inside * np.exp(-self._ago / days) * np.sqrt(share))

    def _doubt(self, days: float) -> Floats:
        """A variance for a short series: a line through two counts always fits, and through three often."""
        counts = (self._inside & (self._ago < 5 * days)).sum(axis=0)
        return np.asarray(0.5 / np.maximum(counts - 1, 1) ** 3)

    def _trend(self, days: float, doubt: Floats) -> tuple[Floats, Floats, Floats]:
        """A weighted line through ln(density): its slope a day, the last count's residual, and the scatter."""
        means, weights = self._table.mean[self._window], self._weights(days)
        logs = np.log(means / self.unit + 0.02 * self._table.mean[self._rows] / self.unit + 0.05)
        logs -= _average(logs, weights)
        time = _average(self._ago, weights) - self._ago
        # The 1 (day²) keeps two counts on consecutive days from making a steep trend.
        rate = (weights * time * logs).sum(axis=0) / ((weights * time**2).sum(axis=0) + 1)
        residuals = logs - rate * time
        return rate, residuals[0], np.sqrt(_average(residuals**2, weights) + doubt + 0.003)

    def _recent_inputs(self) -> list[Floats]:
        table, rows = self._table, self._rows
        means = table.mean[self._window]
        levels, slow = self._level(means), self._weights(_MEAN_DAYS[-1])
        steps = levels[:-1] - levels[1:]
        pairs = slow[1:].sum(axis=0) + 0.1
        smallest = np.where(means > 0, means, np.inf).min(axis=0)
        trust, usual = self._usual.level_at(table, self._window)
        anomaly = trust * np.nan_to_num(np.log1p(means / self._usual.peak * UNITS_IN_PEAK) - usual)
        return [
            self.level - 1.5,
            (means[0] == 0) * 1.0,
            _average(means == 0, slow),
            self._level(np.where(np.isfinite(smallest), smallest, 0)),
            steps[0],
            steps[1],
            np.log(np.where(table.gap[rows] > 0, table.gap[rows], WEEK) / WEEK),
            2 / self._inside.sum(axis=0),
            np.log(_average(table.effort[self._window], slow) / table.effort[rows]),
            *(_average(levels, self._weights(days)) - self.level for days in _MEAN_DAYS),
            2 * (slow[1:] * np.abs(steps)).sum(axis=0) / pairs,
            (slow[2:] * np.tanh(2 * steps[:-1]) * np.tanh(2 * steps[1:])).sum(axis=0) * 2 / pairs,
            anomaly[0],
            _average(anomaly, self._weights(_MEAN_DAYS[1])),
        ]

    def _season_inputs(self) -> list[Floats]:
        table, rows = self._table, self._rows
        highest = table.highest_since(table.stretch_start)[rows]
        return [
            self._level(table.mean[highest]) - self.level,
            np.log1p((table.day[rows] - table.day[highest]) / WEEK),
            np.log1p((table.day[rows] - table.day[table.stretch_start[rows]]) / WEEK) - 1.5,
            np.minimum(table.age[rows] / 100, 2.5),
        ]


def _average(values: Floats, weights: Floats) -> Floats:
    return np.asarray((values * weights).sum(axis=0) / weights.sum(axis=0))
