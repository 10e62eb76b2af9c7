from rigfw import TYPE_CHECKING
from rigfw.settings.kinds.feed import INFLOW, check_inflow
from rigfw.settings.sections import named
from rigfw.settings.table import Kind

if TYPE_CHECKING:
    from rigfw.base.types import Section, Settings
    from rigfw.settings.table import Faults


def _check(section: str, values: "Section", settings: "Settings") -> "Faults":
    yield from check_inflow(section, values, settings)
    for name in ("low", "high"):
        if "switch." + name not in settings:
            yield section, "needs [switch.%s], which is not there" % name
    # Or switches that are all active would spin it round, and wear the flash.
    if all(settings["phase." + name]["end_on"] for name in named(settings, "phase")):
        yield section, "needs a [phase.NAME] that ends on time alone, with no end_on"


KIND = Kind(
    "A batch reactor that goes through its [phase] entries, round and round. "
    "It feeds at flow_l_h in those that run the influent pump.",
    INFLOW,
    drives=("influent", "effluent"),
    base=60,
    check=_check,
)
