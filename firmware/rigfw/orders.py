"""What people can tell the rig, from the console or over Modbus. Each order is journaled.

A refused order raises ValueError, whose message says why and what to do, and changes nothing.
"""

from rigfw import TYPE_CHECKING, lazy
from rigfw.base.clock import EARLIEST, LATEST
from rigfw.base.text import decimal, did_you_mean
from rigfw.control.block import MINUTE
from rigfw.control.outputs import MANUAL, MODES

if TYPE_CHECKING:
    from rigfw.rig import Rig
    from rigfw.settings.table import Settings


class Orders:
    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self._controller = rig.controller

    def apply(self, settings: "Settings", source: str) -> None:
        """Store checked settings and put them into effect. OSError leaves the old in force."""
        from rigfw.settings import document

        rig = self._rig
        changes = document.changes(rig.settings, settings)
        if changes:
            rig.control()
            rig.stored_settings.save(settings)
            rig.half_built = True
        if changes or rig.safe_mode:
            rig.control()
            if rig.safe_mode:
                rig.safe_mode, rig.failed_starts = False, 0
            for key, old, new in changes:
                rig.recorder.record("setting", source, key, old, new)
                lazy.pause()
            rig.configure(settings)

    def enter_nitrate(self, text: str, source: str) -> None:
        """This week's lab value. It counts as fresh even if it equals the last one."""
        from rigfw.settings.check import validate

        self.apply(validate({"water": {"nitrate_mg_l": text}}, self._rig.settings), source)
        entered = getattr(self._controller.doser("carbon"), "lab_value_entered", None)
        if entered:
            entered()
        self._done(source, "nitrate", text + " mg N/L")

    def set_mode(self, mode: str, source: str) -> None:
        if mode not in MODES:
            raise ValueError("the modes are auto, manual and off" + did_you_mean(mode, MODES))
        if MODES.index(mode) != self._controller.mode:
            self._rig.control()
            self._controller.set_mode(MODES.index(mode))
            self._done(source, "mode", mode)

    def acknowledge(self, source: str) -> None:
        alarms = self._controller.alarms
        before = alarms.active, alarms.unacknowledged
        self._rig.control()
        alarms.get("crashed").set(False)
        alarms.get("state_lost").set(False)
        self._controller.acknowledge()
        if before != (alarms.active, alarms.unacknowledged):
            self._done(source, "acknowledge", "")

    def run(self, name: str, ms: int, source: str) -> None:
        """Run an output by hand, under the interlocks. 0 ms stops it."""
        controller = self._controller
        output = controller.outputs.get(name)
        if output is None:
            raise ValueError("there is no output " + name + did_you_mean(name, controller.outputs))
        if controller.mode != MANUAL:
            raise ValueError("outputs run by hand only in manual mode; set mode manual first")
        limit_min = controller.settings["rig"]["manual_limit_min"]
        if not 0 <= ms <= limit_min * MINUTE:
            raise ValueError("a manual run lasts %d min at most (rig.manual_limit_min)" % limit_min)
        if ms and output.manual_ms:
            raise ValueError(name + " is running already; wait, or run it for 0 s to stop it")
        self._rig.control()
        output.manual_ms = ms
        self._rig.control()
        if ms and not output.manual_ms:
            raise ValueError("%s cannot run: %s" % (name, output.reason))
        self._done(source, "run", "%s %s s" % (name, decimal(ms, 3)))

    def refill(self, name: str, left_ml: int | None, source: str) -> None:
        """Say what is in a doser's drum now; None for full."""
        doser = self._controller.doser(name)
        if doser is None:
            names = [known.name for known in self._controller.dosers]
            raise ValueError("there is no doser " + name + did_you_mean(name, names))
        full_ml = 100 * doser.values["drum_l"]
        if not full_ml:
            raise ValueError("the %s drum has no size; set its drum_l first" % name)
        left_ml = full_ml if left_ml is None else left_ml
        if not 0 <= left_ml <= full_ml:
            raise ValueError("the %s drum holds 0 to %s L" % (name, decimal(full_ml, 3)))
        self._rig.control()
        doser.refill(left_ml)
        self._done(source, "refill", "%s %s L" % (name, decimal(left_ml, 3)))

    def relearn(self, source: str) -> None:
        relearn = getattr(self._controller.supply, "relearn", None)
        if relearn is None:
            raise ValueError("this rig has no level cycle, so it learns no pumping times")
        relearn()
        self._done(source, "relearn", "")

    def set_time(self, unix_time: int, source: str) -> None:
        if not EARLIEST <= unix_time < LATEST:
            raise ValueError("the clock takes the years 2020 to 2099")
        rig = self._rig
        rig.control()
        old = rig.clock.now()
        if old is None or abs(old - unix_time) > 1:
            rig.clock.set(unix_time)
            rig.hardware.set_clock(unix_time)
            rig.battery_trusted = abs((rig.hardware.read_clock() or 0) - unix_time) <= 2
            rig.recorder.record("clock", source, rig.clock.uptime_s, old)
            rig.recorder.configure()
            self._controller.alarms.get("clock_unset").set(False)

    def note(self, text: str) -> None:
        if not 0 < len(text) <= 200:
            raise ValueError("a note has 1 to 200 characters")
        self._rig.recorder.record("note", text)

    def restart(self, source: str, maintenance: bool = False) -> None:
        """Does not return."""
        self._done(source, "maintenance" if maintenance else "restart", "")
        self._rig.shut_down("maintenance" if maintenance else "restart")
        self._rig.hardware.restart(maintenance)

    def _done(self, source: str, command: str, detail: str) -> None:
        self._rig.recorder.record("command", source, command, detail)
        self._controller.save_wanted = True
        self._rig.control()
