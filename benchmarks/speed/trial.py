"""A simulated trial of many fields."""

from pathlib import Path

import numpy as np

from mmpps.arrays import Floats

WEEKS = np.arange(1.0, 21.0)


def hump(time: Floats, size: Floats | float, rate: Floats | float, moment: Floats | float) -> Floats:
    return np.asarray(size / np.cosh(rate * (time - moment) / 2) ** 2)


def bell(time: Floats, size: float, rate: float, moment: float) -> Floats:
    return size * np.exp(-((rate * (time - moment)) ** 2))


def counts(fields: int) -> Floats:
    """[field, week]: a hump of each field's own, with 20% noise."""
    rng = np.random.default_rng(1)
    size, rate, moment = rng.uniform((30, 0.5, 8), (300, 1.0, 13), (fields, 3)).T[..., None]
    return (hump(WEEKS, size, rate, moment) * rng.lognormal(0, 0.2, (fields, len(WEEKS)))).round(2)


def write_trial(path: Path, fields: int) -> Path:
    with path.open("w") as file:
        file.write("field,week,aphids\n")
        for field, row in enumerate(counts(fields)):
            file.writelines(f"F{field},{week:g},{count:g}\n" for week, count in zip(WEEKS, row, strict=True))
    return path
