"""The errors that the command line reports without a traceback."""

import importlib.util


class Failure(Exception):
    """The work could not be done. The message names the cause and the cure."""

    exit_status = 1


class BadInput(Failure):
    """A file, flag or value is wrong, and nothing was changed."""

    exit_status = 2


def require_extra(extra: str, *modules: str) -> None:
    """Fail with what to install unless the modules of an optional extra are there."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise Failure(
                f"this needs the package {module}, which is not installed. "
                f'To add it, run: pip install "pilotrig[{extra}]"'
            )
