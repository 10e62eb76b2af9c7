"""The scan: read the inputs, step control, write the outputs, then serve the rest in slices."""

from rigfw import TYPE_CHECKING, __version__, lazy
from rigfw.base.clock import EARLIEST, TICKS_MASK, Clock
from rigfw.console.port import ConsolePort
from rigfw.control.block import IDLE
from rigfw.control.controller import Controller
from rigfw.journal.recorder import Recorder
from rigfw.journal.ring import Journal
from rigfw.modbus.rtu import RtuPort
from rigfw.modbus.server import Server
from rigfw.settings.sections import named, section_or_defaults
from rigfw.settings.stored import StoredSettings
from rigfw.storage import stop_cause
from rigfw.storage.state import StoredState
from rigfw.storage.writer import FlashWriter

if TYPE_CHECKING:
    from rigfw.field.service import Field
    from rigfw.hardware.interface import Hardware
    from rigfw.orders import Orders
    from rigfw.settings.table import Settings

FAILED_STARTS = 3  # so many in a row end in safe mode
TICK_MS = 1000  # control and the registers are brought up to date at least this often
FLASH_PATIENCE_MS = 2000  # how long a busy bus may put off a write
HOUSEKEEPING_S = 600  # a run this long was no failed start
PARTS = 4  # of catching up after a step: the recorder, and three of the registers
CLOCK_STEP_S = 60  # a larger correction from the battery clock is journaled
TIDY_US = 60_000_000  # how long spare modules may stay in memory
SOON_MS = 60  # slow work stands back for a step of control that is due within this time
SERVICES = ("Modbus server", "sensor poll", "console", "recorder")


class Rig:
    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        stored = StoredState(hardware.flash)
        state = stored.load()
        boots, self.failed_starts, storm_spent = state.pop("rig", [0, 0, 0])[:3]
        self.clock = Clock(boots + 1)
        self.journal = Journal(hardware.flash, state.pop("journal", None))
        self.controller = Controller(state)
        self.recorder = Recorder(self.controller, self.clock, self.journal.add)
        self.recorder.storm.spend(storm_spent)
        self.stored_settings = StoredSettings(hardware.flash)
        self.settings: Settings = {}
        self._orders: Orders | None = None
        self.server = Server(self)
        self.field: Field | None = None
        self.longest_scan_ms = 0
        self.battery_trusted = True  # not after it has refused to be set
        self._writer = FlashWriter(self, stored)
        self.bus = RtuPort(hardware, self.server)
        self._console = ConsolePort(self)
        self._scanned = self._stepped = self._flash_free = hardware.ticks_ms()
        self._closed = -1
        self._due_ms = 0
        self._stale = 0  # how many parts are out of date
        self._part = 0  # the next one. They take turns, so a restless input starves none
        self._housekeeping_s = HOUSEKEEPING_S
        self._serving = False  # control may run in a pause of the work in hand
        self.half_built = False  # the stored settings are not yet those that control runs on
        self._tidied_us = hardware.ticks_us()
        for service in SERVICES:  # now, since one may fail for want of memory
            self.controller.alarms.get("service_failed", service)
        self._start(stored.lost)

    @property
    def orders(self) -> "Orders":
        self._orders = self._orders or lazy.load("orders").Orders(self)
        return self._orders

    def scan(self) -> int:
        """One turn of the loop. Returns the ms for which, left alone, it has nothing to do."""
        hardware = self.hardware
        now = hardware.ticks_ms()
        self.longest_scan_ms = max(self.longest_scan_ms, (now - self._scanned) & TICKS_MASK)
        self._scanned = now
        since_ms = (now - self._stepped) & TICKS_MASK
        late_ms = since_ms - min(self._due_ms, TICK_MS)
        # A reply that is about to go out may put off a timed step for a moment, but not a switch.
        due = late_ms >= (5 if self.bus.answering else 0) or self.controller.again
        enough = False
        if due or hardware.read_inputs() != self._closed:
            enough = not self._stale  # a step fills a scan, unless other work is behind
            self.control()
        self._serving = True
        try:
            bus_busy = self.bus.poll()
        except Exception as error:
            bus_busy = False
            self.service_failed("Modbus server", error)
        idle_ms = 0 if enough or self.bus.answering else self._serve(now, bus_busy)
        self._serving = False
        hardware.feed_watchdog()
        return 0 if self.controller.again else max(0, min(idle_ms, self._due_ms - since_ms))

    def control(self) -> None:
        """Bring control up to the present, and write the outputs."""
        hardware, controller = self.hardware, self.controller
        now = hardware.ticks_ms()
        dt = (now - self._stepped) & TICKS_MASK
        self._stepped = now
        self._closed = hardware.read_inputs()
        self.clock.advance(dt)
        self._due_ms = controller.step(dt, self._closed)
        hardware.write_relays(controller.relays)
        for output in self._analog:
            hardware.write_analog(output.values["analog"], output.level)
        self._stale = PARTS

    def attend(self) -> None:
        """The urgent part of a scan, for the pauses of slow work: see `lazy`."""
        if not self._serving:
            return
        self._serving = False
        hardware = self.hardware
        if self.controller.again or hardware.read_inputs() != self._closed:
            self.control()
        if self._ms_to_step() < SOON_MS:  # such as a debounce: the next pause might be too late
            while self._ms_to_step() > 0 and hardware.read_inputs() == self._closed:
                hardware.rest(1)
            self.control()
        self._poll_field()
        hardware.feed_watchdog()
        self._serving = True

    def _ms_to_step(self) -> int:
        return self._due_ms - ((self.hardware.ticks_ms() - self._stepped) & TICKS_MASK)

    def _serve(self, now: int, bus_busy: bool) -> int:
        """One bounded piece of everything that is not control. Returns the ms until the next."""
        idle_ms = self._poll_field() if self.field else IDLE
        try:
            if self._console.poll():
                idle_ms = 0
        except Exception as error:
            self.service_failed("console", error)
        if self._stale and self._part < PARTS:
            self._catch_up()
            return 0
        self._part %= PARTS  # the keeper has the last turn of each round
        if self._stale:
            idle_ms = 0
        if not self._writer.has_work():
            self._flash_free = now
            return min(idle_ms, self._writer.retry_ms)
        # A flash write stops interrupts, and the UART would drop bytes: wait for a gap.
        if bus_busy and (now - self._flash_free) & TICKS_MASK < FLASH_PATIENCE_MS:
            return min(idle_ms, FLASH_PATIENCE_MS // 10)
        self._writer.work()
        self._due_ms = 0
        return 0

    def _poll_field(self) -> int:
        try:
            return self.field.poll() if self.field else IDLE
        except Exception as error:
            self.service_failed("sensor poll", error)
            return TICK_MS

    def _catch_up(self) -> None:
        self._stale -= 1
        part = self._part
        self._part += 1
        images = self.server.images
        try:
            if part == 0:
                self._due_ms = min(self._due_ms, self.recorder.step())
                self.server.forget_old_command()
                if self.clock.uptime_s >= self._housekeeping_s:
                    self._keep_house()
                if (self.hardware.ticks_us() - self._tidied_us) & TICKS_MASK >= TIDY_US:
                    self.tidy()
            elif part == 1:
                images.refresh_process()
            elif part == 2:
                images.refresh_controller()
            else:
                images.refresh_channels()
        except Exception as error:
            self.service_failed("recorder", error)

    def tidy(self) -> None:
        """Give back the memory of what the scan does not need."""
        self._tidied_us = self.hardware.ticks_us()
        if lazy.ON_CHIP:
            self._orders = None
            self.server.tidy()
            lazy.release_spares()

    def _keep_house(self) -> None:
        self._housekeeping_s = self.clock.uptime_s + HOUSEKEEPING_S
        if self.failed_starts and not self.safe_mode:
            self.failed_starts = 0
            self.controller.save_wanted = True
        self._read_clock()
        for alarm in self.controller.alarms.all:
            if alarm.name == "service_failed" and alarm.subject != "journal":
                alarm.set(False)

    def _read_clock(self) -> None:
        battery_time = self.hardware.read_clock() if self.battery_trusted else None
        old = self.clock.now()
        if battery_time and battery_time >= EARLIEST and abs(battery_time - (old or 0)) > 1:
            self.clock.set(battery_time)
            if old and abs(battery_time - old) > CLOCK_STEP_S:
                self.recorder.record_unless_storm("clock", "battery", self.clock.uptime_s, old)
                self.recorder.configure()
        self.controller.alarms.get("clock_unset").set(not self.clock.dated)

    def service_failed(self, service: str, error: Exception) -> None:
        """Note a fault in something that is not control, and go on."""
        if self.half_built:
            raise error  # control cannot go on so; the restart takes up the stored settings
        alarm = self.controller.alarms.get("service_failed", service)
        if not alarm.active:
            alarm.set(True)
            try:
                self.recorder.record_unless_storm("error", service, stop_cause.traceback_of(error))
            except MemoryError:
                pass  # the alarm stands

    def configure(self, settings: "Settings") -> None:
        """Put checked settings into effect. In safe mode control gets none of them."""
        lazy.collect()
        self.half_built = True
        serving, self._serving = self._serving, False  # no step may run until this is through
        self.settings = settings
        running = {} if self.safe_mode else settings
        controller = self.controller
        controller.configure(running)
        controller.alarms.get("no_settings").set(not settings)
        controller.alarms.get("safe_mode").set(self.safe_mode)
        controller.save_wanted = True
        self._analog = [
            output
            for output in controller.output_list
            if output.values["analog"] and not output.values["module"]
        ]
        self.hardware.configure(settings)
        line = section_or_defaults(settings, "modbus")
        self.bus.configure(line["unit"], int(line["baud"]), line["parity"])
        if not self.field and (named(running, "sensor") or named(running, "module")):
            from rigfw.field.service import Field

            self.field = Field(self.hardware, controller)
        if self.field:
            self.field.configure(running)
        self.control()
        self._serving = serving
        lazy.collect()
        self.recorder.configure()
        self.half_built = False
        self.server.images.configure()

    def _start(self, state_lost: bool) -> None:
        cause, traceback = stop_cause.take(self.hardware.flash)
        cause = cause or self.hardware.reset_cause()
        failed = cause in ("crash", "watchdog")
        if cause != "power":
            self.failed_starts = self.failed_starts + 1 if failed else 0
        self.safe_mode = self.failed_starts >= FAILED_STARTS
        self._writer.save_state()  # before anything that could fail again
        self._read_clock()
        settings, complaint = {}, ""
        try:
            settings = self.stored_settings.load()
        except ValueError as error:
            complaint = str(error)[: stop_cause.LONGEST_TRACEBACK]
        self.tidy()  # so that what is built now lies close together
        self.configure(settings)
        self.recorder.record_unless_storm("boot", cause, __version__)
        for where, text in (("control", traceback), ("stored settings", complaint)):
            if text:
                self.recorder.record_unless_storm("error", where, text)
        self.controller.alarms.get("crashed").set(failed)
        self.controller.alarms.get("state_lost").set(state_lost)
        if state_lost:
            for doser in self.controller.dosers:
                doser.cap.add(doser.cap_ul)
        self._writer.finish()
        self._scanned = self._stepped = self.hardware.ticks_ms()
        self.server.images.refresh()

    def shut_down(self, cause: str) -> None:
        """Turn the outputs off and write everything down. No scan may follow."""
        self._serving = False
        self.control()
        self.hardware.all_off()
        if self.field:
            self.field.all_off()
        self._writer.finish()
        stop_cause.leave(self.hardware.flash, cause)
