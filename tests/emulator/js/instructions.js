// Mends of the Cortex-M33: instructions that rp2350js 2.0.1 lacks or gets wrong.
//
// A mend takes the core and the two halfwords of an instruction, whose address plus 4 is in the PC.
// It returns the cycles that the instruction took, or nothing if the instruction is not its own.
// The encodings are those of the Armv8-M Architecture Reference Manual.
"use strict";

const { thumb32 } = require("./rp2350js");

const PC = 15;
const GPIO_COPROCESSOR = 0;
const SINGLE = 10;
const DOUBLE = 11;

const field = (halfword, lowest, width) => (halfword >>> lowest) & ((1 << width) - 1);
const isCoprocessor = (first) => (first & 0xec00) === 0xec00;
const alignedPc = (core) => core.regs.r[PC] & ~3;

/** ADR.W counts from the PC rounded down to a word. rp2350js does not round. */
function wideAddress(core, first, second) {
  const sign = { 0xf20f: 1, 0xf2af: -1 }[first & 0xfbff];
  if (!sign || second & 0x8000) return undefined;
  const offset = (field(first, 10, 1) << 11) | (field(second, 12, 3) << 8) | field(second, 0, 8);
  core.regs.r[field(second, 8, 4)] = alignedPc(core) + sign * offset;
  return 1;
}

function toEven(value) {
  const nearest = Math.round(value);
  return Math.abs(value % 1) === 0.5 && nearest % 2 ? nearest - 1 : nearest;
}

const awayFromZero = (value) => Math.sign(value) * Math.round(Math.abs(value));
const ROUNDINGS = [awayFromZero, toEven, Math.ceil, Math.floor];
const within = (value, least, most) => Math.max(least, Math.min(value, most));

/** The registers of an operation on single floats; null for any other instruction. */
function floatOperands(first, second) {
  if ((first & 0xef00) !== 0xee00 || field(second, 8, 4) !== SINGLE || second & 0x10) return null;
  return {
    d: (field(second, 12, 4) << 1) | field(first, 6, 1),
    n: (field(first, 0, 4) << 1) | field(second, 7, 1),
    m: (field(second, 0, 4) << 1) | field(second, 5, 1),
  };
}

/** VRINT and the rounding forms of VCVT. rp2350js lacks some, and takes the rest for VSEL. */
function floatRounding(core, first, second) {
  const operands = floatOperands(first, second);
  if (!operands || !(second & 0x40)) return undefined;
  const { s } = core.regs;
  const { d, m } = operands;
  const opcode = first & 0xffbf;
  const bit7 = field(second, 7, 1);
  if (opcode === 0xeeb6) {
    s[d] = bit7 ? Math.trunc(s[m]) : toEven(s[m]); // VRINTZ, VRINTR
  } else if (opcode === 0xeeb7 && !bit7) {
    s[d] = toEven(s[m]); // VRINTX
  } else if ((opcode & ~3) === 0xfeb8) {
    s[d] = ROUNDINGS[first & 3](s[m]); // VRINTA, N, P, M
  } else if ((opcode & ~3) === 0xfebc) {
    const [least, most] = bit7 ? [-(2 ** 31), 2 ** 31 - 1] : [0, 2 ** 32 - 1];
    new Uint32Array(s.buffer)[d] = within(ROUNDINGS[first & 3](s[m]), least, most); // VCVTA...
  } else {
    return undefined;
  }
  return 1;
}

/** VMAXNM and VMINNM, which rp2350js takes for VSEL. A number wins against NaN. */
function floatExtremes(core, first, second) {
  const operands = floatOperands(first, second);
  if (!operands || (first & 0xffb0) !== 0xfe80) return undefined;
  const { s } = core.regs;
  const numbers = [s[operands.n], s[operands.m]].filter((value) => !Number.isNaN(value));
  s[operands.d] = numbers.length ? (second & 0x40 ? Math.min : Math.max)(...numbers) : NaN;
  return 1;
}

/** VMLA, VMLS, VNMLA and VNMLS, which round the product before they add it. */
function floatMultiplyAdd(core, first, second) {
  const operands = floatOperands(first, second);
  if (!operands || (first & 0xffa0) !== 0xee00) return undefined;
  const { s } = core.regs;
  const product = Math.fround(s[operands.n] * s[operands.m]);
  const addend = s[operands.d];
  s[operands.d] = (first & 0x10 ? -addend : addend) + (second & 0x40 ? -product : product);
  return 3;
}

/** VLDR, VSTR and VMOV of 64 bits, which compilers use to copy. rp2350js moves half or nothing. */
function doubleMoves(core, first, second) {
  if (field(second, 8, 4) !== DOUBLE) return undefined;
  const { r, s } = core.regs;
  const words = new Uint32Array(s.buffer);
  const loads = first & 0x10;
  const rn = field(first, 0, 4);
  if ((first & 0xff20) === 0xed00) {
    const low = 2 * field(second, 12, 4);
    const offset = (first & 0x80 ? 4 : -4) * field(second, 0, 8);
    const address = (rn === PC ? alignedPc(core) : r[rn]) + offset;
    for (const half of [0, 1]) {
      if (loads) words[low + half] = core.chip.readUint32(address + 4 * half);
      else core.chip.writeUint32(address + 4 * half, words[low + half]);
    }
    return 3;
  }
  if ((first & 0xffe0) === 0xec40) {
    const low = 2 * field(second, 0, 4);
    [field(second, 12, 4), rn].forEach((register, half) => {
      if (loads) r[register] = words[low + half];
      else words[low + half] = r[register];
    });
    return 2;
  }
  return undefined;
}

// The SIO's registers for the levels, the directions and the inputs of the pins. Each has its upper
// 32 pins in the next word, and the two that can be written have an alias for each operation.
const SIO_BANKS = [0x10, 0x30, 0x04];
const [PUT, XOR, SET, CLEAR] = [0x00, 0x18, 0x08, 0x10];
const OPERATIONS = [PUT, XOR, SET, CLEAR];

/** The GPIO coprocessor (RP2350 datasheet, 3.6.1). rp2350js decodes it wrongly: no pin moves. */
function gpioCoprocessor(core, first, second) {
  if (!isCoprocessor(first) || field(second, 8, 4) !== GPIO_COPROCESSOR) return undefined;
  const { r } = core.regs;
  const { sio } = core.chip;
  const bank = SIO_BANKS[field(second, 2, 2)];
  const read = (half) => sio.readUint32(bank + 4 * half, 0);
  const write = (alias, half, value) => sio.writeUint32(bank + alias + 4 * half, value, 0);
  const writePin = (alias, pin) => write(alias, field(pin, 5, 1), 1 << (pin & 31));
  const reads = first & 0x10;
  const rt = field(second, 12, 4);
  if ((first & 0x0fe0) !== 0x0c40) {
    // MRC and MCR have one register: a word of pins, or the number of a pin.
    const opcode = field(first, 5, 3);
    if (reads) r[rt] = read(second & 1);
    else if (opcode < 4) write(OPERATIONS[opcode], second & 1, r[rt]);
    else writePin(OPERATIONS[opcode - 4], r[rt]);
    return 1;
  }
  // MRRC and MCRR have two: both words, a pin and its value, or a word and its index.
  const opcode = field(second, 4, 4);
  const rt2 = field(first, 0, 4);
  if (reads) {
    [r[rt], r[rt2]] = [read(0), read(1)];
  } else if (opcode < 4) {
    write(OPERATIONS[opcode], 0, r[rt]);
    write(OPERATIONS[opcode], 1, r[rt2]);
  } else if (opcode === 4) {
    writePin(r[rt2] & 1 ? SET : CLEAR, r[rt]);
  } else if (opcode < 8) {
    if (r[rt2] & 1) writePin(OPERATIONS[opcode - 4], r[rt]);
  } else {
    write(OPERATIONS[opcode - 8], r[rt2] & 1, r[rt]);
  }
  return 1;
}

// rp2350js has one decoder for all cores. This puts a core's own mends in front of it.
const stock = thumb32.executeThumb32;
thumb32.executeThumb32 = (core, address, first, second) => {
  if (isCoprocessor(first) || (first & 0xfb5f) === 0xf20f) {
    for (const mend of core.mends ?? []) {
      const cycles = mend(core, first, second);
      if (cycles) return cycles;
    }
  }
  return stock(core, address, first, second);
};

module.exports = {
  wideAddress,
  floatRounding,
  floatExtremes,
  floatMultiplyAdd,
  doubleMoves,
  gpioCoprocessor,
};
