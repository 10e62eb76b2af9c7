"""The files that go on a board. The layout of the pack is described in rigfw/hardware/pack.py."""

import struct
import subprocess
import tempfile
from binascii import crc32
from pathlib import Path

import rigfw
from pilotrig.errors import Failure

PACK = "rigpack.mpy"
LOADER = "hardware/pack.py"
NOT_PACKED = (LOADER, "hardware/interface.py", "base/types.py", "old_paths.py")

# mpremote's soft reset stops every timer and skips main.py, but does run this.
BOOT = b"""\
# pilotrig: unless main.py calls it off, restart in 15 minutes, so that no REPL is left for good.
import machine

way_back = machine.Timer(-1, period=900_000, callback=lambda _: machine.reset())
"""


def firmware_files(mpy: tuple[int, int]) -> dict[str, bytes]:
    """{name on the board: content}, for a MicroPython that loads .mpy files of this version."""
    package = Path(rigfw.__file__).parent
    in_wheel = Path(__file__).with_name("board_main.py")
    main = in_wheel if in_wheel.exists() else package.parent / "main.py"
    return {
        "boot.py": BOOT,
        "main.py": main.read_text(encoding="utf-8").encode(),  # whatever line ends git gave it
        PACK: _pack(package, _compiler(mpy)),
    }


def _compiler(mpy: tuple[int, int]) -> Path:
    """The mpy-cross that writes this version. Its package holds older ones beside the newest."""
    import mpy_cross

    mpy_cross.fix_perms()
    newest = Path(mpy_cross.mpy_cross)
    for program in [newest, *sorted(newest.parent.glob("archive/*/mpy-cross*"))]:
        try:
            said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
        except OSError:
            continue
        if said.strip().endswith("mpy v{}.{}".format(*mpy)):
            return program
    raise Failure(
        "the board's MicroPython loads .mpy files of version {}.{}, which the installed mpy-cross "
        "cannot write. Run: pip install --upgrade mpy-cross".format(*mpy)
    )


def _pack(package: Path, compiler: Path) -> bytes:
    data = _compile(package, LOADER, compiler)
    offsets = {}
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if name not in NOT_PACKED:
            path = "/rigfw/" + name.removesuffix(".py") + ".mpy"
            offsets[path.rpartition("/")[0]] = 0
            offsets[path] = len(data)
            data += _compile(package, name, compiler)
    index = b"".join(struct.pack("<II", crc32(path.encode()), at) for path, at in offsets.items())
    data += index + struct.pack("<I", len(index))
    return data + struct.pack("<I", crc32(data))


def _compile(package: Path, name: str, compiler: Path) -> bytes:
    # The compiler drops a branch that is plainly dead, and its names then take no heap.
    text = (package / name).read_text(encoding="utf-8").replace("if TYPE_CHECKING:", "if False:")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.py").write_bytes(text.encode())
        # An RP2350 runs the RP2040's machine code too.
        command = [str(compiler), "-march=armv6m", "-s", name, "-o", "out.mpy", "in.py"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise Failure(f"mpy-cross cannot compile rigfw/{name}:\n{done.stderr.strip()}")
        return Path(folder, "out.mpy").read_bytes()
