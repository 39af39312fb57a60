"""One answer, in every form that the command line and the API offer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from mmpps.data.alerts import alerts_in
from mmpps.report.blocks import Blocks, Paragraph
from mmpps.report.formats.files import Report
from mmpps.report.formats.json import Json


@dataclass(frozen=True)
class Output:
    """Each form is made only if it is asked for.

    `blocks` are printed, and are the report too unless there is a fuller `report`. `notes` go to stderr, and
    `status` is the exit status.
    """

    title: str
    blocks: Callable[[], Blocks]
    json: Callable[[], Json]
    notes: Sequence[str] = ()
    status: int = 0
    report: Callable[[], Report] | None = None
    advisory: Callable[[], Report] | None = None

    def whole_json(self) -> Json:
        """The JSON document, in which `reading_warnings` repeats the notes that may change the answer."""
        found = self.json()
        return found | {"reading_warnings": alerts_in(found["notes"])} if "notes" in found else found

    def document(self, *, advisory: bool = False) -> Report:
        make = self.advisory if advisory else self.report
        return make() if make else Report(self.title, self.blocks())


def alert_blocks(notes: Iterable[str]) -> list[Paragraph]:
    """Those of the reader's `notes` that may change the answer, as warnings."""
    return [Paragraph(note, "warning") for note in alerts_in(notes)]
