"""What a tab tells the shell about itself, as `TAB` in its folder's `__init__.py`.

Every declaration is read at launch, so it imports its panel only inside `make_panel`. Its texts go through
`mark`, and are translated when they are shown.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.commands import Command

MenuName = Literal["model", "data", "results", "graphs", "control", "view"]
SidePanel = Literal["data", "model"]

USUAL_TAB, ADVICE_TAB = "populations", "week"
"""The ids of the tabs on which a project opens: if it names none, and if its season is unfinished."""


@dataclass(frozen=True)
class MenuEntry:
    """An entry that shows the tab. A menu lists the tabs' entries in the order of the tabs."""

    menu: MenuName
    text: str
    shortcut: str = ""
    id: str = ""
    """The command's name, if it is not the tab's. Each of a tab's entries needs its own."""
    then: Callable[[Any], object] | None = None
    """Is given the panel, once it is shown."""
    disabled_reason: Callable[[Session], str] | None = None
    """In place of the tab's."""
    button: tuple[str, str] | None = None
    """The icon's name and the text of a button for it on the toolbar."""
    panel_commands: bool = False
    """Whether the panel's `commands` follow it. Opening the menu then builds the panel."""


@dataclass(frozen=True)
class SelfTest:
    """How `mmpps self-test` looks at the tab."""

    counts: str = ""
    """The file of resources/examples that it needs, if the published examples would leave it empty."""
    farm: bool = False
    """Whether it is looked at with the made-up farm, and not with the published examples."""
    prepare: Callable[[Any], object] | None = None
    """Is given the panel, to bring a graph into view."""
    has_graph: bool = True
    """If not, the panel must have `blocks`."""


@dataclass(frozen=True)
class Tab:
    id: str
    """A project's `view` names it, so it never changes."""
    title: str
    make_panel: Callable[[Session], TabPanel]
    """Is called when the tab is first wanted."""
    help_page: str
    """The page of docs/, without .md, that F1 opens."""
    entries: tuple[MenuEntry, ...]
    disabled_reason: Callable[[Session], str] = Session.no_project_reason
    """Why its entries cannot be used now; blank if they can."""
    side_panels: tuple[SidePanel, ...] = ("data", "model")
    """What can be unfolded beside it: the table with the notes, and the model with its sliders."""
    unfolded: SidePanel | None = None
    """The one of those that is open until the user chooses otherwise. A graph must still get two thirds of a
    window 1366 pixels wide."""
    room: int = 400
    """The width in pixels, at the usual size of type, that the tab must be left for that panel to be open."""
    listed: bool = True
    """If not, it is in the tab bar only while it is in front, or is the project's view."""
    uses_fit: bool = True
    """If not, no fit is started while it is in view."""
    report: Callable[[Any], object] | None = None
    """Is given the panel, to make what the Report button gives here in place of the fit's advisory."""
    session_commands: Mapping[MenuName, Callable[[Session], Sequence[Command]]] = field(default_factory=dict)
    """Commands that work from any tab. They follow the tabs' entries, after a separator."""
    preload: tuple[str, ...] = ()
    """Modules with no Qt in them that are slow to import. The warm-up imports them off the window's thread."""
    file_suffixes: tuple[str, ...] = ()
    """Files that Open passes to the panel's `open_file`, in lower case and with the dot."""
    self_test: SelfTest = SelfTest()
