"""What the shell may ask of any tab's panel."""

from pathlib import Path

from PySide6.QtCore import Signal

from mmpps.gui.panel import Panel
from mmpps.gui.tabs.fit_answer import Answer, fit_answer
from mmpps.gui.widgets.commands import Command
from mmpps.project.lessons.steps import Screen
from mmpps.report.blocks import Blocks


class TabPanel(Panel):
    """Only `refresh` must be written. Emit `answer_changed` if the answer changes and the session has not."""

    answer_changed = Signal()

    def answer(self) -> Answer:
        """What the banner says while this tab is in view. The panel does not repeat it."""
        return fit_answer(self.session)

    def blocks(self) -> Blocks:
        """What the panel shows now, for Print and Export."""
        return []

    def commands(self) -> list[Command | None]:
        """What a menu lists under an entry that has `panel_commands`. None is a separator."""
        return []

    def show_screen(self, screen: Screen) -> None:
        """Turns to the page and the item of a lesson's screen, whose project has just been opened."""

    def paste(self) -> bool:
        """Takes the clipboard while the focus is not in the table. False leaves it to the table."""
        return False

    def open_file(self, path: Path) -> None:
        """Opens a file that has one of the tab's `file_suffixes`."""
        raise NotImplementedError
