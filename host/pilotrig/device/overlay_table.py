"""Writes rigfw/loader/table.py from the firmware's imports. `make docs` runs this."""

import ast
import functools
import re
from collections.abc import Iterator
from pathlib import Path

import rigfw
from pilotrig.device.flash_image import read_sources
from pilotrig.device.inlining import inlined
from rigfw.console.table import COMMANDS
from rigfw.loader.overlays import is_spare

PACKAGE = Path(rigfw.__file__).parent
TABLE = PACKAGE / "loader" / "table.py"
SHELL = "console.shell"  # it is loaded already when a command begins
MODBUS_JOBS = ("modbus.window", "modbus.writes")
# What a module uses without importing it: through the kinds of section, or the registers' images
INDIRECT = {"console.tune": ["settings.table"], "settings.document": ["modbus.tuning"]}
HEAD = '''\
"""What each job loads on an RP2040, in that order. `make docs` writes this from the imports."""

# fmt: off
'''


@functools.cache
def sources() -> dict[str, str]:
    """As the chip gets them, so that an import of nothing but integers does not count."""
    packed = inlined(read_sources(PACKAGE))
    return {module.removeprefix("rigfw."): text for module, text in packed.items()}


def imports_of(module: str) -> Iterator[str]:
    """The firmware's modules that it imports at its top."""
    yield from INDIRECT.get(module, [])
    for node in ast.parse(sources()[module]).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            source = node.module.removeprefix("rigfw.")
            names = source, *(f"{source}.{alias.name}" for alias in node.names)
            yield from filter(sources().__contains__, names)


def load_order(module: str, loaded: set[str]) -> list[str]:
    """Each module after those that it imports, so that a slice loads only one."""
    if module in loaded:
        return []
    loaded.add(module)
    return [name for each in imports_of(module) for name in load_order(each, loaded)] + [module]


def jobs() -> list[str]:
    """The console's commands, and each module that the firmware asks its loader for."""
    text = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    asked = re.findall(r'loader\.load\("([\w.]+)"\)', text)
    return sorted({*asked, *MODBUS_JOBS, *("console." + command[2] for command in COMMANDS)})


def overlays() -> dict[str, list[str]]:
    resident = {name for name in sources() if not is_spare("rigfw." + name)}
    with_shell = resident | set(load_order(SHELL, set(resident)))
    table = {}
    for job in jobs():
        is_command = job.startswith("console.") and job != SHELL
        table[job] = load_order(job, set(with_shell if is_command else resident) - {job})
    return table


def source() -> str:
    rows = "".join(f'    "{job}": "{" ".join(names)}",\n' for job, names in overlays().items())
    return f"{HEAD}OVERLAYS = {{\n{rows}}}\n# fmt: on\n"


if __name__ == "__main__":
    TABLE.write_text(source(), "utf-8")
