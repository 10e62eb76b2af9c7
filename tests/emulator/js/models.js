// What differs between the two chips, from their datasheets and MicroPython's linker scripts.
"use strict";

const { RP2040, RP2350 } = require("./rp2350js");

const FLASH = 0x10000000;
const SECURE_ARM = 4; // the flag of that kind of entry in the RP2350's table of ROM functions

const rp2040 = {
  name: "rp2040",
  hz: 125e6,
  blocks: { clocks: 0x40008, power: 0x40010, pins: 0x40014, timer: 0x40054, watchdog: 0x40058 },
  secondCoreOff: 1 << 16,
  make: () => new RP2040(),
  registers: (core) => core.registers,
  flags: ["N", "Z", "C", "V"],
  flagHolder: (core) => core,

  /** Its boot ROM cannot read the emulated flash, so the image's own loader is entered. */
  start(chip) {
    chip.core[0].PC = FLASH;
  },

  /** Each entry of the ROM's table is a tag and an address. */
  *romFunctions(chip) {
    for (let at = chip.readUint16(0x14); chip.readUint16(at); at += 4) {
      yield [chip.readUint16(at), chip.readUint16(at + 2)];
    }
  },
};

const rp2350 = {
  name: "rp2350",
  hz: 150e6,
  blocks: { clocks: 0x40010, power: 0x40018, pins: 0x40028, timer: 0x400b0, watchdog: 0x400d8 },
  secondCoreOff: 1 << 24,
  make: () => new RP2350({ coreArch: "arm" }),
  registers: (core) => core.regs.r,
  flags: ["N", "Z", "C", "V", "itState"],
  flagHolder: (core) => core.regs,

  start(chip) {
    chip.reset();
  },

  /** Each entry is a tag, flags, and an address for each flag that is set. */
  *romFunctions(chip) {
    let at = chip.readUint16(0x14);
    while (chip.readUint16(at)) {
      const [tag, flags] = [chip.readUint16(at), chip.readUint16(at + 2)];
      at += 4;
      for (let flag = 1; flag <= flags; flag <<= 1) {
        if (!(flags & flag)) continue;
        if (flag === SECURE_ARM) yield [tag, chip.readUint16(at)];
        at += 2;
      }
    }
  },
};

module.exports = { rp2040, rp2350 };
