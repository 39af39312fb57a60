"""The point that moves along a run."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
# At the usual speed, the period shown takes this long. The frames are this many milliseconds apart. Judged by eye.
_SECONDS_A_RUN, _FRAME = 8.0, 25


class Player(QObject):
    """`share` is how far through the period shown the point is; None while it is put away.

    `moved` follows each change of that, and `changed` each change of whether it is `shown` or `playing`.
    """

    moved = Signal()
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.share: float | None = None
        self.speed, self._last_frame = 1.0, 0.0
        self._clock = QTimer(self, interval=_FRAME)
        self._clock.timeout.connect(self._frame)

    @property
    def shown(self) -> bool:
        return self.share is not None

    @property
    def playing(self) -> bool:
        return self._clock.isActive()

    def play(self) -> None:
        self._last_frame = time.monotonic()
        self._set(self.share or 0.0, playing=True)

    def pause(self) -> None:
        self._set(self.share, playing=False)

    def stop(self) -> None:
        self._set(None, playing=False)

    def play_or_pause(self) -> None:
        (self.pause if self.playing else self.play)()

    def seek(self, share: float) -> None:
        """Pauses there."""
        self._set(min(max(share, 0.0), 1.0), playing=False)

    def advance(self, seconds: float) -> None:
        """Moves on as in so many `seconds` of play. At the end it begins again."""
        self._set(((self.share or 0.0) + seconds * self.speed / _SECONDS_A_RUN) % 1, self.playing)

    def _frame(self) -> None:
        before, self._last_frame = self._last_frame, time.monotonic()
        self.advance(self._last_frame - before)

    def _set(self, share: float | None, playing: bool) -> None:
        before, self.share = (self.shown, self.playing), share
        if playing != self.playing:
            self._clock.start() if playing else self._clock.stop()
        (self.moved if before == (self.shown, self.playing) else self.changed).emit()
