"""The registers' values, kept ready in wire order so that a read is only a copy."""

from binascii import crc32

from rigfw import TYPE_CHECKING
from rigfw.base.byteops import copy
from rigfw.modbus.registers import CHANNELS, HOLDING_COUNT, INPUT_COUNT, SENSORS, SWITCH_BITS

if TYPE_CHECKING:
    from rigfw.control.doser import Doser
    from rigfw.rig import Rig


def put16(image: bytearray, address: int, value: int) -> None:
    image[2 * address] = value >> 8 & 0xFF
    image[2 * address + 1] = value & 0xFF


def put32(image: bytearray, address: int, value: int | None) -> None:
    at = 2 * address
    if value is None:
        image[at], value = 0x80, 0
    else:
        image[at] = value >> 24 & 0xFF
    image[at + 1] = value >> 16 & 0xFF
    image[at + 2] = value >> 8 & 0xFF
    image[at + 3] = value & 0xFF


def _clear(image: bytearray) -> None:
    """In place: a long-running heap may have no hole of its size."""
    image[0] = 0
    copy(image, 1, image, 0, len(image) - 1)


class Images:
    def __init__(self, rig: "Rig") -> None:
        from rigfw.modbus.registers import INPUTS

        self._rig = rig
        self._places = {name: entry[:2] for name, entry in INPUTS.items()}
        self.inputs = bytearray(2 * INPUT_COUNT)
        self.holding = bytearray(2 * HOLDING_COUNT)

    def configure(self) -> None:
        from rigfw.modbus import registers

        settings = self._rig.settings
        _clear(self.inputs)
        _clear(self.holding)
        for address, section, setting in registers.tuned(settings):
            value = settings[section][setting.key]
            if setting.choices:
                value = setting.choices.index(value)
            put16(self.holding, address, value)
        self._put("map_version", registers.MAP_VERSION)
        self._put("settings_crc", crc32(self._rig.stored_settings.document))
        self._put("boot", self._rig.clock.boot)
        for name, value in self._rig.hardware.facts.items():
            self._put(name, value)
        self.refresh()

    def refresh(self) -> None:
        self.refresh_process()
        self.refresh_controller()
        self.refresh_channels()

    def refresh_process(self) -> None:
        controller = self._rig.controller
        bits = 0
        for n in range(len(SWITCH_BITS)):
            switch = controller.switches.get(SWITCH_BITS[n])
            if switch and switch.active:
                bits |= 1 << n
        put16(self.holding, 0, controller.mode)
        self._put("mode", controller.mode)
        self._put("phase", controller.supply.phase)
        self._put("switches", bits)
        self._put("relays", controller.relays)
        self._put("treated_l", controller.supply.treated_l)
        self._put("batches", controller.supply.batches)
        self._put("energy_wh", controller.energy_wh)
        self._put_doser(self._places["carbon_ml"][0], controller.doser("carbon"))
        self._put_doser(self._places["phosphorus_ml"][0], controller.doser("phosphorus"))

    def refresh_controller(self) -> None:
        rig = self._rig
        clock, alarms = rig.clock, rig.controller.alarms
        self._put("alarms", alarms.active)
        self._put("unacknowledged", alarms.unacknowledged)
        self._put("flags", bool(rig.settings) | clock.dated << 1 | rig.safe_mode << 2)
        self._put("uptime_s", clock.uptime_s)
        self._put("journal_id", rig.journal.identity)
        self._put("first_seq", rig.journal.first_seq())
        self._put("next_seq", rig.journal.next_seq)
        self._put("journal_format", rig.journal.format)
        self._put("longest_scan_ms", min(rig.longest_scan_ms, 0xFFFF))
        for n in range(4):
            put16(self.inputs, self._places["alarm_bits"][0] + n, alarms.words[n])
        if clock.dated:
            low = clock.boot_time_low + clock.uptime_s
            put16(self.inputs, self._places["time"][0], clock.boot_time_high + (low >> 16))
            put16(self.inputs, self._places["time"][0] + 1, low)

    def refresh_channels(self) -> None:
        controller, image = self._rig.controller, self.inputs
        address = SENSORS
        for reading in controller.reading_list:
            put32(image, address, reading.value if reading.good else None)
            put16(image, address + 2, reading.quality)
            put16(image, address + 3, min(reading.age_ms // 1000, 0xFFFF))
            address += 4
        address = CHANNELS
        for channel in controller.channels:
            if address < INPUT_COUNT:
                put32(image, address, channel.read())
            address += 2

    def _put(self, name: str, value: int) -> None:
        address, words = self._places[name]
        (put16 if words == 1 else put32)(self.inputs, address, value)

    def _put_doser(self, address: int, doser: "Doser | None") -> None:
        put32(self.inputs, address, doser.total_ml if doser else 0)
        put32(self.inputs, address + 2, doser.drum_left_ml() if doser else None)
