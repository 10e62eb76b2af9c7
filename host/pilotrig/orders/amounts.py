"""Numbers as people type them in an order."""

import re

from pilotrig.errors import BadInput
from rigfw.settings.table import Number

USUAL_NITRATE = 4000  # hundredths of mg N/L: up to this, no rise is surprising


def parse_amount(text: str, like: Number, what: str) -> int:
    """In the steps of `like`. A decimal comma is taken, unless it may set off thousands."""
    if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", text):
        raise BadInput(f"{what}: {text} may be read in two ways; write fewer decimals, or none")
    try:
        return int(like.parse(text.replace(",", ".")))
    except ValueError:
        raise BadInput(f"{what}: {like.refusal(text)}") from None


def is_surprising(nitrate: int, before: int) -> bool:
    """Whether a result looks like a slip of the decimal mark, or like nitrate given as NO₃."""
    return nitrate > max(4 * before, USUAL_NITRATE) or 0 < 10 * nitrate <= before
