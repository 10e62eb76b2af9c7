"""A rate limit, to keep something that repeats without end from wearing out the flash."""


class TokenBucket:
    """It starts with `most` tokens, and gains a token every `seconds_each`."""

    def __init__(self, most: int, seconds_each: int) -> None:
        self._capacity = most
        self._seconds_each = seconds_each
        self._left = most
        self._counted_s = 0

    def left(self, uptime_s: int) -> int:
        gained = (uptime_s - self._counted_s) // self._seconds_each
        self._counted_s += gained * self._seconds_each
        self._left = min(self._capacity, self._left + gained)
        return self._left

    def spend(self, amount: int) -> None:
        self._left -= amount
