"""A value that the journal and the registers carry."""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable


class Channel:
    """A value in every sample. `read` gives an integer scaled by `decimals`, or None if bad.

    kind: "value", "total" (it only rises), "choice" or "bits". For the last two, `unit` lists
    the names, separated by commas.
    """

    decimals = 0  # most channels leave these two as they are, which spares the heap
    kind = "value"

    def __init__(
        self,
        name: str,
        unit: str,
        read: "Callable[[], int | None]",
        decimals: int = 0,
        kind: str = "value",
    ) -> None:
        self.name = name
        self.unit = unit
        self.read = read
        if decimals:
            self.decimals = decimals
        if kind != "value":
            self.kind = kind
