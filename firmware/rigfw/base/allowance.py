"""A token bucket, to keep something that repeats without end from using up the flash."""


class Allowance:
    def __init__(self, most: int, seconds_each: int) -> None:
        self._most = most
        self._seconds_each = seconds_each
        self._left = most
        self._counted_s = 0

    def left(self, uptime_s: int) -> int:
        gained = (uptime_s - self._counted_s) // self._seconds_each
        self._counted_s += gained * self._seconds_each
        self._left = min(self._most, self._left + gained)
        return self._left

    def spend(self, amount: int) -> None:
        self._left -= amount
