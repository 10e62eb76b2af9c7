"""Where a rig's settings lie among the holding registers."""

from rigfw import TYPE_CHECKING
from rigfw.settings.sections import in_order, kind_of, named, own_name

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rigfw.base.types import Settings
    from rigfw.settings.table import Setting


def tuned(settings: "Settings") -> "Iterator[tuple[int, str, Setting]]":
    """(address, section, setting) for each setting that has a holding register on this rig."""
    for section in in_order(settings):
        yield from tuned_in(section, settings)


def tuned_in(section: str, settings: "Settings") -> "list[tuple[int, str, Setting]]":
    kind = kind_of(section)
    base = kind.base
    if base and kind.most:
        family = named(settings, section.partition(".")[0])
        base += kind.stride * family.index(own_name(section))
    return [(base + one.register, section, one) for one in kind.settings if one.register >= 0]
