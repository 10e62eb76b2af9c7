"""Keeps the import paths of earlier releases working on a computer. It is not put on the chip."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

# An old path -> where it is now. After a colon comes a name in that module.
MOVED = {
    "allowance": "base.allowance",
    "clock": "base.clock",
    "console.door": "console.port",
    "console.port:Door": "console.port:ConsolePort",
    "console.terminal:HISTORY": "console.editor:HISTORY",
    "console.terminal:MORE": "base.jobs:MORE",
    "console.terminal:WAIT": "base.jobs:WAIT",
    "console.tune:nitrate": "console.lab:nitrate",
    "control.block:Channel": "control.channel:Channel",
    "control.block:HOUR": "base.clock:HOUR",
    "control.block:IDLE": "base.clock:IDLE",
    "control.block:LONG": "base.clock:LONG",
    "control.block:MINUTE": "base.clock:MINUTE",
    "control.controller:NOT_AUTO_ALARM_MS": "control.liveness:NOT_AUTO_ALARM_MS",
    "control.cycle:BATCH_FLAGS": "control.batch:BATCH_FLAGS",
    "control.cycle:BY_HAND": "control.batch:BY_HAND",
    "control.cycle:FIRST": "control.batch:FIRST",
    "control.cycle:LEVEL_MOVED": "control.batch:LEVEL_MOVED",
    "control.cycle:OVERFILLED": "control.batch:OVERFILLED",
    "control.cycle:RESTARTED": "control.batch:RESTARTED",
    "control.cycle:SHORT": "control.batch:SHORT",
    "control.cycle:TIMED_OUT": "control.batch:TIMED_OUT",
    "control.cycle:BETWEEN": "control.cycle_states:WAITING",
    "control.cycle:EMPTY": "control.cycle_states:EMPTYING",
    "control.cycle:FILL": "control.cycle_states:FILLING",
    "control.pumpwatch:LEARNING_BATCHES": "control.pumptimes:LEARNING_BATCHES",
    "fast": "base.byteops",
    "keeper": "storage.writer",
    "lastwords": "storage.stop_cause",
    "modbus.registers:tuned": "modbus.tuning:tuned",
    "modbus.writes:RETRY_US": "modbus.server:RETRY_US",
    "packing": "base.packing",
    "plain": "base.byteops_python",
    "rig:CLOCK_STEP_S": "storage.timekeeper:JUMP_S",
    "rig:FAILED_STARTS": "storage.starts:FAILED_STARTS",
    "rig:FLASH_PATIENCE_MS": "storage.writer:PATIENCE_MS",
    "run": "rig",
    "settings.document:MOST_BYTES": "settings.sections:MOST_BYTES",
    "state": "storage.state",
    "status": "modbus.status",
    "storage.stop_cause:traceback_of": "base.errors:traceback_of",
    "storage.writer:Keeper": "storage.writer:FlashWriter",
    "text": "base.text",
    "twin": "base.mirrored",
    "base.mirrored:Twin": "base.mirrored:MirroredFile",
    "viper": "base.byteops_viper",
}


def _now(old: str) -> "Any":
    module, _, name = MOVED[old].partition(":")
    found = import_module("rigfw." + module)
    return getattr(found, name) if name else found


class _MovedModule:
    """Loads an old path as the very module that it has become."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: "ModuleType") -> None:
        sys.modules[module.__name__] = _now(module.__name__.removeprefix("rigfw."))


class _WithMovedNames(SourceFileLoader):
    """Loads a module as usual, and lets it find the names that have left it."""

    def exec_module(self, module: "ModuleType") -> None:
        super().exec_module(module)
        module.__dict__["__getattr__"] = self._find

    def _find(self, name: str) -> "Any":
        old = self.name.removeprefix("rigfw.") + ":" + name
        if old not in MOVED:
            raise AttributeError("module %r has no attribute %r" % (self.name, name))
        return _now(old)


class _Finder:
    def find_spec(self, name: str, path: "Any", target: "Any" = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "rigfw":
            return None
        if module in MOVED:
            loader: Any = _MovedModule()
            return ModuleSpec(name, loader)
        if not any(old.startswith(module + ":") for old in MOVED):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _WithMovedNames(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
