// A Pico: a mended chip, its ports, and the loop that runs it. What happens is noted as events,
// each a list of its kind, its time in µs, and its details.
"use strict";

const instructions = require("./instructions");
const { mends, onRead, onWrite } = require("./peripherals");
const { Line, Usb } = require("./ports");

const [SP, LR, PC] = [13, 14, 15];
const ROM_END = 0x8000;
const RAM_END = 0x30000000;
const LONGEST_CALL_NANOS = 200e6;
const CALL_RETURN = 0x10; // the ROM's magic number, where no program goes
const NOWHERE = -1;
const GPIO_IN = 0x04;
const WATCHDOG_LOAD = 0x04;
const QUIET = { debug() {}, info() {}, warn() {}, error() {} };

class Board {
  /** `without` names a mend to leave out. */
  constructor(model, flash, without = null) {
    this.model = model;
    this.without = without;
    this.events = [];
    this.held = []; // for each pin, the level at which it is held from outside
    this.driven = []; // and the level at which the chip drives it
    this.startedUs = 0;
    this.collector = NOWHERE; // the address of MicroPython's gc_collect
    this.timedCollections = true;
    this.lowestSp = RAM_END;
    this.powerOn(flash);
  }

  get us() {
    return this.startedUs + this.chip.clock.nanos / 1000;
  }

  block(name) {
    return this.chip.peripherals[this.model.blocks[name]];
  }

  note(kind, ...details) {
    this.events.push([kind, this.us, ...details]);
  }

  powerOn(flash) {
    if (this.chip) this.startedUs = this.us;
    const chip = (this.chip = this.model.make());
    chip.logger = QUIET;
    chip.flash.fill(0xff).set(flash);
    this.core = chip.core[0];
    this.registers = this.model.registers(this.core);
    this.pause = chip.clock.createAlarm(() => this.stop());
    this.lines = [new Line(this, 0), new Line(this, 1)];
    this.usb = new Usb(this);
    this.romCalls = new Map();
    this.levelLeftAlone = () => false;
    this.resetDue = false;
    this.collection = null;
    this.skippedNanos = 0;
    const wanted = (all) => Object.values(all).filter((mend) => mend.name !== this.without);
    this.core.mends = wanted(instructions);
    for (const mend of wanted(mends)) mend(this);
    this.cycleNanos = 1e9 / chip.clkSys;
    this.watch();
    this.model.start(chip);
  }

  watch() {
    for (const pin of this.chip.gpio) {
      pin.addListener(() => this.settle(pin));
      this.settle(pin);
    }
    onRead(this.chip.sio, (offset, stock, core) => {
      if (offset === GPIO_IN) this.note("look", this.registers[SP]);
      return stock(offset, core);
    });
    onWrite(this.block("watchdog"), (offset, value, stock) => {
      if (offset === WATCHDOG_LOAD) this.note("feed");
      stock();
    });
    const board = this;
    this.block("timer").clock = {
      get nanos() {
        return board.chip.clock.nanos + board.skippedNanos;
      },
    };
  }

  settle(pin) {
    const driven = pin.outputEnable ? Number(pin.outputValue) : null;
    if (driven !== (this.driven[pin.index] ?? null)) this.note("edge", pin.index, driven);
    this.driven[pin.index] = driven;
    const level = Boolean(this.held[pin.index] ?? this.levelLeftAlone(pin));
    if (level !== pin.rawInputValue) pin.setInputValue(level);
  }

  hold(number, level) {
    this.held[number] = level;
    this.settle(this.chip.gpio[number]);
  }

  stop() {
    this.running = false;
  }

  askForReset() {
    this.resetDue = true;
    this.stop();
  }

  /** The watchdog's reason and its scratch registers are all that outlives a reset. */
  reset() {
    const { reason, scratchData } = this.block("watchdog");
    this.note("reset", reason);
    this.powerOn(this.chip.flash);
    Object.assign(this.block("watchdog"), { reason, scratchData });
  }

  /** Runs for so long, or until something calls `stop`. The PIO blocks are not run. */
  run(us) {
    const { core, registers } = this;
    const { clock } = this.chip;
    this.pause.schedule(1000 * us);
    this.running = true;
    while (this.running) {
      if (core.waiting) clock.tick(clock.nanosToNextAlarm);
      else if (registers[PC] === this.collector) this.collect();
      else clock.tick(this.cycleNanos * this.step());
    }
    if (this.resetDue) this.reset();
  }

  /** One instruction. Returns its cycles. */
  step() {
    const { registers } = this;
    const pc = registers[PC];
    if (pc < ROM_END) return this.stepInRom(pc);
    const cycles = this.core.executeInstruction();
    if (registers[SP] < this.lowestSp) this.lowestSp = registers[SP];
    return cycles;
  }

  stepInRom(pc) {
    const { registers } = this;
    if (!this.romCalls.has(pc)) return this.core.executeInstruction();
    this.romCalls.get(pc)(...registers.subarray(0, 3));
    registers[PC] = registers[LR] & ~1;
    return 1;
  }

  /** Runs the function that has just been entered. Returns its µs, or null if it waits for ever. */
  finishFunction(timed) {
    const { core, registers, cycleNanos } = this;
    const end = registers[LR] & ~1;
    let nanos = 0;
    while ((registers[PC] & ~1) !== end) {
      if (core.waiting || nanos > LONGEST_CALL_NANOS) return null;
      const took = cycleNanos * this.step();
      nanos += took;
      if (timed) this.chip.clock.tick(took);
    }
    return nanos / 1000;
  }

  collect() {
    const beganUs = this.us;
    this.events.push(["collection", beganUs, this.finishFunction(this.timedCollections)]);
  }

  /**
   * Calls a C function of the image between two instructions, as an interrupt would.
   * Returns its result, or null if it waits for a lock that the interrupted code holds.
   */
  call(address, timed) {
    const { chip, core, registers, lowestSp } = this;
    const holder = this.model.flagHolder(core);
    const flags = this.model.flags.map((name) => [name, holder[name]]);
    const saved = registers.slice();
    // On the stack, where the garbage collector looks for pointers.
    registers[SP] = (saved[SP] & ~7) - saved.byteLength;
    saved.forEach((value, n) => chip.writeUint32(registers[SP] + 4 * n, value));
    for (const [name] of flags) holder[name] = 0;
    registers[LR] = CALL_RETURN | 1;
    registers[PC] = address & ~1;
    core.waiting = false;
    const result = this.finishFunction(timed) === null ? null : registers[0];
    registers.set(saved);
    Object.assign(holder, Object.fromEntries(flags));
    this.lowestSp = lowestSp;
    return result;
  }
}

module.exports = { Board, RAM_END };
