"""Which outputs depend on a Modbus module."""

from rigfw import TYPE_CHECKING
from rigfw.settings.sections import named

if TYPE_CHECKING:
    from rigfw.base.types import Settings


def outputs_on(module: str, settings: "Settings") -> list[str]:
    names = named(settings, "output")
    return [name for name in names if settings["output." + name]["module"] == module]


def stopped_with(module: str, settings: "Settings") -> list[str]:
    """The outputs that stay off while a module is lost, besides its own."""
    words: list[str] = settings["module." + module]["stops"].replace(",", " ").split()
    if words:
        return [] if words == ["none"] else words
    return (["influent"] if "output.influent" in settings else []) + dosers(settings)


def dosers(settings: "Settings") -> list[str]:
    fixed = [name for name in ("carbon", "phosphorus") if name in settings]
    return fixed + named(settings, "doser")
