"""Short lessons. tests/gui/test_lessons.py performs each step, and checks what it says will be seen."""

from mmpps.project.lessons import curves, generations, scout, sprays
from mmpps.project.lessons.steps import Lesson

LESSONS: tuple[Lesson, ...] = (
    sprays.RESURGENCE,
    sprays.SOYBEAN,
    sprays.MUSTARD,
    curves.MECHANISMS,
    curves.FORMS,
    curves.FORECAST,
    generations.NICHOLSON_BAILEY,
    scout.SCOUT,
)
