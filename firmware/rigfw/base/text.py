"""Small pieces of text for people: decimals, durations, and the word they probably meant."""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable


def decimal(value: int, decimals: int) -> str:
    """A scaled integer as people write it: (3070, 2) is "30.7". No float is involved."""
    whole, part = divmod(abs(value), 10**decimals)
    digits = str(part + 10**decimals)[1:].rstrip("0")
    return ("-" if value < 0 else "") + str(whole) + ("." + digits if digits else "")


def duration(seconds: int) -> str:
    if seconds < 120:
        return "%d s" % seconds
    minutes = seconds // 60
    if minutes < 120:
        return "%d min" % minutes
    if minutes < 48 * 60:
        return "%d h %d min" % divmod(minutes, 60)
    return "%d d %d h" % divmod(minutes // 60, 24)


def did_you_mean(word: str, known: "Iterable[str]") -> str:
    """ ". Did you mean x?" for the known word most like `word`; nothing if none is near."""
    word = word[:32].lower()
    pairs = _pairs(word)
    best, best_score = "", 29
    for candidate in sorted(known):
        theirs = _pairs(candidate)
        score = 200 * len(pairs & theirs) // (len(pairs) + len(theirs))
        if word and (candidate.startswith(word) or sorted(candidate) == sorted(word)):
            score += 50
        if score > best_score:
            best, best_score = candidate, score
    return ". Did you mean %s?" % best if best else ""


def _pairs(word: str) -> set[str]:
    # Shared letter pairs cost far less on the chip than an edit distance.
    word = "^" + word + "$"
    return {word[i : i + 2] for i in range(len(word) - 1)}
