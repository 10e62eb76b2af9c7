"""How a command finds the logger that a gateway has called: by a file that only its user reads."""

import contextlib
import os
from pathlib import Path

HOST = "127.0.0.1"


def publish(gateway: str, port: int, key: bytes) -> None:
    path = _path(gateway)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(b"%d %s" % (port, key))


def withdraw(gateway: str, key: bytes) -> None:
    """Unless a newer logger has taken the gateway over."""
    with contextlib.suppress(OSError):
        if find(gateway)[1] == key:
            _path(gateway).unlink()


def find(gateway: str) -> tuple[int, bytes]:
    """The logger's port, and the key to it."""
    try:
        port, key = _path(gateway).read_bytes().split()
        return int(port), key
    except OSError, ValueError:
        raise not_running(gateway) from None


def not_running(gateway: str) -> OSError:
    return FileNotFoundError(
        f"no logger of yours on this computer takes calls from {gateway}. Run this where "
        "`pilotrig log --listen` runs, as the same user"
    )


def _path(gateway: str) -> Path:
    return Path(os.path.expanduser("~"), ".pilotrig", "gateways", gateway)
