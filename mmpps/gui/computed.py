"""A result that is worked out on the worker, and never outlives its inputs."""

from collections.abc import Callable
from functools import partial
from typing import Generic, Literal, TypeVar

from PySide6.QtCore import QObject, Signal

from mmpps.gui.worker import Worker
from mmpps.work import Progress

Inputs = TypeVar("Inputs")
Value = TypeVar("Value")
Status = Literal["new", "running", "ready", "refused", "stopped"]


class Computed(QObject, Generic[Inputs, Value]):
    """`value` belongs to what `read_inputs` returns, or is None. Make one with `Session.computed`.

    `read_inputs` gives frozen data, which are compared by ==, or None while there is nothing to work from. It
    may give another Computed's value, which chains the two. `key` names the job on the `worker`.

    `status` is "new" until the work is tried on these inputs, and then "running". It ends as "ready"; as
    "refused", with the message of the InputError in `refusal`; or as "stopped", if the user cancelled it or it
    broke. Each ending emits `ended`, and holds until the inputs change or the work is started again.
    """

    ended = Signal()

    def __init__(
        self, parent: QObject | None, worker: Worker, key: str, read_inputs: Callable[[], Inputs | None]
    ) -> None:
        super().__init__(parent)
        self._worker, self._key, self._read_inputs = worker, key, read_inputs
        self._inputs: Inputs | None = None
        self.status: Status = "new"
        self.value: Value | None = None
        self.refusal = ""

    def follow(self) -> None:
        """Forgets the outcome if the inputs have changed."""
        inputs = self._read_inputs()
        if inputs is not self._inputs and inputs != self._inputs:
            self.forget()
        self._inputs = inputs

    def forget(self) -> None:
        """Drops the outcome, and any work in hand."""
        self._set("new")

    def is_due(self) -> bool:
        """Whether there are inputs on which the work has not been tried."""
        self.follow()
        return self._inputs is not None and self.status == "new"

    def request(self, work: Callable[[Inputs, Progress], Value], label: str = "") -> None:
        """Starts the work if it is due, so that it may be called at each redraw."""
        if self.is_due():
            self.start(work, label)

    def start(self, work: Callable[[Inputs, Progress], Value], label: str = "") -> None:
        """Runs `work(inputs, progress)` afresh. With a `label` it shows its progress, and Cancel stops it."""
        self.follow()
        if self._inputs is not None:
            self._set("running")
            self._worker.run(
                self._key,
                label,
                partial(work, self._inputs),
                partial(self._end, "ready"),
                partial(self._end, "refused", None),
                partial(self._end, "stopped"),
            )

    def put(self, value: Value) -> None:
        """Takes a value that needed no worker, for the inputs as they are now. It emits nothing."""
        self.follow()
        self._set("ready", value)

    def refuse(self, message: str) -> None:
        """Ends as "refused", where that is known without the worker."""
        self.follow()
        self._end("refused", None, message)

    def _set(self, status: Status, value: Value | None = None, refusal: str = "") -> None:
        if self.status == "running":
            self._worker.drop(self._key)
        self.status, self.value, self.refusal = status, value, refusal

    def _end(self, status: Status, value: Value | None = None, refusal: str = "") -> None:
        self._set(status, value, refusal)
        self.ended.emit()
