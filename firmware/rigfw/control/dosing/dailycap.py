"""A sum over the last 24 hours of the rig's running: a doser's µL, or a pump's dry running."""

from rigfw.base.clock import HOUR

# Thirteen two-hour slots always cover a whole day. Time without power does not count, so neither
# a restart nor a wrong clock can free the cap early.
SLOT_MS = 2 * HOUR
SLOTS = 13
CAP_MS = SLOTS * SLOT_MS


class DailyCap:
    def __init__(self) -> None:
        self._slots_ul = [0] * SLOTS
        self._slot = 0
        self._into_ms = 0
        self.used_ul = 0

    def add(self, ul: int) -> None:
        self._slots_ul[self._slot] += ul
        self.used_ul += ul

    def advance(self, dt: int) -> int:
        """Returns the ms until the oldest slot is forgotten."""
        self._into_ms += dt
        while self._into_ms >= SLOT_MS:
            self._into_ms -= SLOT_MS
            self._slot = (self._slot + 1) % SLOTS
            self.used_ul -= self._slots_ul[self._slot]
            self._slots_ul[self._slot] = 0
        return SLOT_MS - self._into_ms

    def save(self, booked_ul: int) -> list[int]:
        """The time into the newest slot, then the slots from oldest to newest."""
        slots = self._slots_ul[self._slot + 1 :] + self._slots_ul[: self._slot + 1]
        slots[-1] += booked_ul
        return [self._into_ms] + slots

    def restore(self, numbers: list[int]) -> None:
        self._into_ms, self._slots_ul = numbers[0], numbers[1 : 1 + SLOTS]
        self._slot = SLOTS - 1
        self.used_ul = sum(self._slots_ul)
