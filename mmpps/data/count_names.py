"""What to call a species' counts, from the headers of the columns that hold them."""

import re

from mmpps.data import vocabulary
from mmpps.data.roles import Combine
from mmpps.data.table import Table
from mmpps.words import mark, tr

_MOST_ADDENDS = 3
"""A sum of more columns than this is called a total, not "a + b + c". A judgement."""
_PER = {
    "sweep": mark("{name} per sweep"),
    "plant": mark("{name} per plant"),
    "leaf": mark("{name} per leaf"),
    "tiller": mark("{name} per tiller"),
    "stem": mark("{name} per stem"),
    "trap": mark("{name} per trap"),
    "sample": mark("{name} per sample"),
    "night": mark("{name} per night"),
    "day": mark("{name} per day"),
    "hour": mark("{name} per hour"),
    "minute": mark("{name} per minute"),
}


def count_name(table: Table, columns: list[int], combine: Combine, unnamed: str) -> str:
    """The name of the counts in `columns`, once they are combined; `unnamed` where the headers give none."""
    titles = [table.title(index) for index in columns]
    if len(titles) == 1:
        header = table.header[columns[0]]
        # The name serves as a unit in sentences, which "Column 2", "2019" or "Field A" cannot.
        label = combine == "separate" and (re.search(r"\d", header) or vocabulary.GROUP.within(header))
        return titles[0] if header.strip() and not label else unnamed
    if combine == "sum" and len(titles) <= _MOST_ADDENDS:
        return " + ".join(titles)
    return _shared_name(titles, combine, unnamed)


def _shared_name(titles: list[str], combine: Combine, unnamed: str) -> str:
    """From the words that all titles share: "Aphids plant 1" and "Aphids plant 2" give "Aphids per plant"."""
    parts = [re.findall(r"[^\W\d_]+", title) for title in titles]
    shared = [word for word in parts[0] if len(word) > 2 and all(word in others for others in parts)]
    rest = " ".join(word for word in shared if not vocabulary.REPLICATE.matches(word))
    is_species = (combine != "separate" and vocabulary.PEST.within(rest)) or vocabulary.ENEMY.within(rest)
    name = rest if is_species else unnamed
    unit = next((word.lower() for word in shared if word.lower() in _PER), "")
    if combine == "sum":
        return tr("total {name}", name=name)
    return tr(_PER[unit], name=name) if unit and combine == "replicates" else name


def per_effort(name: str, effort_title: str) -> str:
    """The `name` of counts that were divided by the column `effort_title`: "Aphids per sweep"."""
    unit = vocabulary.effort_unit(effort_title) or vocabulary.exposure_unit(effort_title)
    return tr(_PER[unit], name=name) if unit in _PER else f"{name} / {effort_title}"
