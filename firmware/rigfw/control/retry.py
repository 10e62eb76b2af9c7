"""Whatever fails is tried again for as long as it takes, after rests that grow."""

from rigfw.base.clock import HOUR

MAX_BACKOFF_MS = 4 * HOUR


def backoff_ms(first_ms: int, doublings: int) -> int:
    """A first rest that is longer than the limit stays as it is."""
    return max(first_ms, min(first_ms << max(0, min(doublings, 8)), MAX_BACKOFF_MS))
