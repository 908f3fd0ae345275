"""What a search may spend: wall-clock time, or counted work for a run that repeats exactly."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")


class Budget:
    """An allowance in seconds. With a work limit these are counted seconds, reported by `spend`.

    A part of a counted budget keeps the whole's deadline, so that the clock decides nothing until
    the time limit itself is reached.
    """

    def __init__(
        self,
        seconds: float,
        work: float | None = None,
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.counted = work is not None
        self._start = time.monotonic()
        self._deadline = self._start + seconds
        self._work = math.inf if work is None else work
        self._spent = 0.0
        self._stopped = stopped
        # The stop of the outermost budget, without the conditions that `until` adds.
        self._cancelled = stopped
        self._whole: Budget | None = None
        self._lock = threading.Lock()

    @property
    def seconds_left(self) -> float:
        """Wall-clock time to the deadline."""
        return max(0.0, self._deadline - time.monotonic())

    @property
    def left(self) -> float:
        return max(0.0, self._work - self._spent) if self.counted else self.seconds_left

    @property
    def elapsed(self) -> float:
        """Wall-clock time since the start."""
        return time.monotonic() - self._start

    @property
    def used(self) -> float:
        return self._spent if self.counted else self.elapsed

    @property
    def progress(self) -> float:
        """The part that is spent, from 0 to 1."""
        used = self.used
        left = self.left
        return used / (used + left) if left > 0 else 1.0

    @property
    def exhausted(self) -> bool:
        return self._spent >= self._work or self.interrupted

    @property
    def interrupted(self) -> bool:
        """Whether the search must end whatever work is left."""
        return time.monotonic() >= self._deadline or self._stopped()

    def spend(self, work: float) -> None:
        # Whole multiples of 2**-30 add up exactly, so the order of threads does not matter.
        work = math.ceil(work * 2**30) / 2**30
        with self._lock:
            self._spent += work
        if self._whole is not None:
            self._whole.spend(work)

    def part(self, fraction: float = 1.0, at_most: float = math.inf) -> "Budget":
        """A fraction of what is left. What the part spends, this budget spends too."""
        part = self.beside(min(self.left * fraction, at_most))
        part._whole = self
        return part

    def each(self, items: Sequence[T]) -> Iterator[tuple[T, "Budget"]]:
        """The items, each with an equal part of what is left at its turn."""
        for done, item in enumerate(items):
            yield item, self.part(1 / (len(items) - done))

    def beside(self, amount: float) -> "Budget":
        """An allowance for one of several threads. Its work is not charged to this budget."""
        if self.counted:
            allowance = Budget(self.seconds_left, amount, self._stopped)
        else:
            allowance = Budget(min(amount, self.seconds_left), None, self._stopped)
        allowance._cancelled = self._cancelled
        return allowance

    def counting(self, work: float) -> "Budget":
        """A part that counts its work even if this one does not, so that its result repeats."""
        part = Budget(
            self.seconds_left, min(work, self.left) if self.counted else work, self._stopped
        )
        part._cancelled = self._cancelled
        part._whole = self
        return part

    def afterwards(self, at_most: float) -> "Budget":
        """A part for checking a result. The conditions of `until` do not end it."""
        part = self.part(1.0, at_most)
        part._stopped = self._cancelled
        return part

    def until(self, stopped: Callable[[], bool]) -> "Budget":
        """All that is left, but ending as soon as `stopped` is true."""
        part = self.part()
        part._stopped = lambda: stopped() or self._stopped()
        return part
