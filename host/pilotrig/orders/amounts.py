"""Numbers as people type them in an order."""

import re

from pilotrig.errors import BadInput
from rigfw.settings.table import Number


def parse_amount(text: str, like: Number, what: str) -> int:
    """In the steps of `like`. A decimal comma is taken, unless it may set off thousands."""
    if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", text):
        raise BadInput(f"{what}: {text} may be read in two ways; write fewer decimals, or none")
    try:
        return int(like.parse(text.replace(",", ".")))
    except ValueError:
        raise BadInput(f"{what}: {like.refusal(text)}") from None
