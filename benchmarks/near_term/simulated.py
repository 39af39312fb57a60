"""Made-up pests, so that the network also knows kinds of count that the real sets lack.

Every range here is a judgement, meant to be wider than what a user will bring.
"""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from mmpps.advice.near_term import Visits
from mmpps.arrays import Floats


class Pest:
    """One kind of pest with one way of scouting it: colonies that grow and collapse, or seasonal flights."""

    def __init__(self, random: Generator) -> None:
        self._random = random
        self._colony = random.random() < 0.6
        self._days = np.arange(int(random.uniform(60, 140 if self._colony else 220)))
        self._start = 730_000 + int(random.integers(365))
        self._fields = int(random.choice([1, 1, 2, 4, 6, 10]))
        self._rate = self._spread(0.05, 0.25)
        self._fall = self._spread(0.6, 3)
        self._plateau = random.random() < 0.25
        self._peak_days = random.uniform(0.35, 0.9) * len(self._days) + np.array([0, -1, 1]) * random.uniform(
            45, 90
        )
        self._peak_sizes = np.array([0, *np.where(random.random(2) < 0.3, random.normal(0, 1, 2), -30)])
        self._floor = random.uniform(-8, -3)
        self._shift = random.uniform(3, 18)
        self._shared = random.uniform(0.1, 0.9)
        self._size_scatter = random.uniform(0.3, 1.2)
        self._drift = self._spread(0.08, 0.7) if self._colony else self._spread(0.3, 1.2)
        self._memory = self._spread(6, 30)
        self._flight = self._wander(1, self._spread(8, 30))[0] * random.uniform(0, 1.8)
        self._site_sizes = random.normal(0, random.uniform(0, 0.7), (self._fields, 1))
        self._noise = self._spread(0.04, 0.55) if self._colony else self._spread(0.1, 0.9)
        self._insects = self._spread(30, 5000) if self._colony else self._spread(3, 500)
        self._gap = int(random.choice([2, 3, 4, 5, 7, 7, 7, 7, 7, 9, 10, 14]))
        self._irregular = float(random.choice([0, 0.15, 0.5]))
        self._crashes = float(random.choice([0, 0, 0, 0.5, 1.5]))
        self._recorded = random.random() < 0.6

    def season(self, year: int) -> list[Visits]:
        """The visits to each of the pest's fields in one year."""
        random = self._random
        logs = self._outbreaks() if self._colony else self._flight - self._flight.max()
        logs = (
            logs
            + self._site_sizes
            + self._size_scatter * self._mixed(random.normal(size=(self._fields + 1, 1)))
        )
        logs = logs + self._drift * self._mixed(self._wander(self._fields + 1, self._memory))
        days = self._visit_days()
        together = random.random() < 0.7
        return [
            self._scouted(year, site, one, days if together else self._visit_days())
            for site, one in enumerate(logs)
        ]

    def _spread(self, low: float, high: float) -> float:
        return float(np.exp(self._random.uniform(np.log(low), np.log(high))))

    def _mixed(self, values: Floats) -> Floats:
        """The first row, as the year's part, mixed into each of the others."""
        return np.asarray(self._shared**0.5 * values[0] + (1 - self._shared) ** 0.5 * values[1:])

    def _wander(self, rows: int, memory: float) -> Floats:
        """Smooth noise of variance about 1, which forgets in about `memory` days."""
        keep = np.exp(-2 / memory)
        noise = self._random.normal(size=(rows, len(self._days) + 60))
        gain = np.sqrt((1 - keep**2) ** 3 / (1 + keep**2))
        return np.asarray(lfilter([gain], [1, -2 * keep, keep**2], noise))[:, 60:]

    def _outbreaks(self) -> Floats:
        shifts, rates, sizes = (
            self._mixed(self._random.normal(size=(self._fields + 1, 3))) for _ in range(3)
        )
        time = self._days - (self._peak_days + self._shift * shifts)[..., None]
        growth = (self._rate * np.exp(0.25 * rates))[..., None] * time
        fall = 0.05 if self._plateau else self._fall
        waves = (self._peak_sizes + 0.3 * sizes)[..., None] - np.logaddexp(-growth, fall * growth)
        return np.asarray(np.log(np.exp(waves).sum(axis=1) + np.exp(self._floor)))

    def _visit_days(self) -> Floats:
        gaps = np.maximum(np.round(self._gap * self._random.normal(1, self._irregular, 30)), 1)
        days = np.cumsum(gaps) - gaps[0] + self._random.integers(len(self._days) // 4)
        return np.asarray(days[days < len(self._days)])

    def _scouted(self, year: int, site: int, logs: Floats, days: Floats) -> Visits:
        random = self._random
        logs = logs[days.astype(int)]
        crashes = random.choice(days, random.poisson(self._crashes))
        for day in crashes:
            logs = logs - (days > day) * random.uniform(0.5, 4) * np.exp(-np.abs(days - day) / 35)
        effort = np.exp(random.normal(0, self._irregular, len(days)))
        noise = self._noise * random.standard_t(7, len(days)) / np.sqrt(effort)
        mean = random.poisson(self._insects * effort * np.exp(np.minimum(logs + noise, 8))) / effort
        start = self._start + round(365.2425 * year)
        events = start + (crashes if self._recorded else np.empty(0))
        return Visits(
            f"site {site}", year, start + days, True, mean, effort, np.full(len(days), np.nan), events
        )
