"""`python -m tests.release.names` prints the lines of a release's names-VERSION.txt."""

import inspect
import pkgutil
from importlib import import_module

INNER_WIRING = ("rigfw.hardware.", "rigfw.base.byteops_viper")


def names_in(module):
    """The public functions and classes that it defines, with their methods."""
    for name, thing in vars(module).items():
        if name[0] != "_" and getattr(thing, "__module__", "") == module.__name__:
            yield name
            if inspect.isclass(thing):
                methods = (m for m, each in vars(thing).items() if inspect.isfunction(each))
                yield from (f"{name}.{method}" for method in methods if method[0] != "_")


def lines():
    for package in ("rigfw", "pilotrig"):
        for found in pkgutil.walk_packages(import_module(package).__path__, package + "."):
            if not found.name.endswith("__main__") and not found.name.startswith(INNER_WIRING):
                yield " ".join([found.name, *names_in(import_module(found.name))])


if __name__ == "__main__":
    print(*lines(), sep="\n")
