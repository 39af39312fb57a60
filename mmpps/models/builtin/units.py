"""The unit templates that several models share."""

from mmpps.words import mark

PER_TIME = mark("per {time}")
DURATION = "{times}"
PREY = "{prey}"
PREDATOR = "{predator}"
PER_PREY = mark("per {time} per pest")
PER_PREDATOR = mark("per {time} per enemy")
PREY_TIME = "{prey} × {times}"
