"""The firmware's whole life: scan for ever, and fail safe."""

import gc

from rigfw import TYPE_CHECKING, lazy
from rigfw.storage import stop_cause

if TYPE_CHECKING:
    from rigfw.hardware.interface import Hardware


def run(hardware: "Hardware") -> None:
    """Any exception turns the outputs off, is left for the journal, and restarts the rig."""
    try:
        from rigfw.rig import Rig

        if lazy.ON_CHIP:
            lazy.in_pause = hardware.feed_watchdog  # a large rig takes seconds to start
        rig = Rig(hardware)
        rig.tidy()
        if lazy.ON_CHIP:
            lazy.in_pause = rig.attend
            # The threshold counts the frames of calls too, so even an idle scan would reach it.
            gc.threshold(-1)
            lazy.collect()
        while True:
            idle_ms = rig.scan()
            if idle_ms:
                hardware.rest(idle_ms)
    except (Exception, KeyboardInterrupt) as error:
        hardware.all_off()
        stop_cause.leave(hardware.flash, "crash", stop_cause.traceback_of(error))
        hardware.restart()
