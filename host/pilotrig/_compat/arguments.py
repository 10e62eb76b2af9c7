"""Arguments that release 0.2 moved or replaced. Each adapter lets one name take 0.1's as well.

In an adapter, `old` has the signature of 0.1, and returns the keywords for a call of today.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Keywords = dict[str, Any]
IsOld = Callable[[tuple[Any, ...], Keywords], bool]


def _taking_both(thing: Any, old: Callable[..., Keywords], is_old: IsOld) -> Any:
    """A class is changed in place, and a function is wrapped."""
    is_class = inspect.isclass(thing)
    new = thing.__init__ if is_class else thing

    @wraps(new)
    def call(*args: Any, **keywords: Any) -> Any:
        instance, args = (args[:1], args[1:]) if is_class else ((), args)
        if not is_old(args, keywords):
            return new(*instance, *args, **keywords)
        keywords = old(*args, **keywords)
        for name, value in keywords.pop("attributes", {}).items():
            object.__setattr__(instance[0], name, value)
        return new(*instance, **keywords)

    if is_class:
        thing.__init__ = call
    adapted = thing if is_class else call
    adapted.signature_in_0_1 = inspect.signature(old)  # type: ignore[union-attr]
    return adapted


def _has(args: tuple[Any, ...], position: int, kind: type) -> bool:
    return len(args) > position and isinstance(args[position], kind)


def _inserted_since(thing: Any, *names: str) -> Callable[..., Keywords]:
    """The `old` of something that has only gained these arguments."""
    today = inspect.signature(thing)
    then = today.replace(parameters=[p for p in today.parameters.values() if p.name not in names])

    def old(*args: Any, **keywords: Any) -> Keywords:
        return dict(then.bind(*args, **keywords).arguments)

    old.__signature__ = then  # type: ignore[attr-defined]
    return old


def whole(cls: Any) -> Any:
    """The sixth argument was `ambient_c`, and in 0.2 is `sump_swing_l`. A call that ends with it,
    and has no keyword, could be meant either way, and is read as in 0.1."""
    old = _inserted_since(cls, "sump_swing_l")
    return _taking_both(cls, old, lambda args, keywords: len(args) == 6 and not keywords)


def nitrification(command: Any) -> Any:
    old = _inserted_since(command, "fitted")
    return _taking_both(command, old, lambda args, _: _has(args, 10, bool))


def report(command: Any) -> Any:
    def old(
        db: Any,
        out: Any = None,
        as_json: bool = False,
        name: str | None = None,
        first: Any = None,
        last: Any = None,
        rig_file: Any = None,
    ) -> Keywords:
        same = {"out": out, "as_json": as_json, "first": first, "last": last, "rig_file": rig_file}
        return {"db": db, "names": [name] if name else None, **same}

    return _taking_both(command, old, lambda args, given: "name" in given or _has(args, 3, str))


def part(cls: Any) -> Any:
    def old(title: str, devices: Any = None, readings: Any = None, recycle: str = "") -> Keywords:
        given = {"title": title, "devices": devices, "readings": readings}
        same = {name: value for name, value in given.items() if value is not None}
        return {**same, "attributes": {"recycle": recycle}}

    cls.recycle = ""  # the piece of the recycle line under it: "to", "past" or "from"
    return _taking_both(cls, old, lambda args, given: "recycle" in given or _has(args, 3, str))


def drawing_class(cls: Any) -> Any:
    def old(
        inlet: Any,
        tanks: Any,
        outlet: Any,
        elsewhere: Any,
        floats: Any,
        level: float,
        sump_low: bool | None,
        recycling: bool,
    ) -> Keywords:
        parts = {"inlet": inlet, "tanks": tanks, "outlet": outlet, "elsewhere": elsewhere}
        water = {"floats": floats, "level": level, "sump_low": sump_low}
        return {
            **parts,
            **water,
            "lines": [],
            "fed_tank": 1,
            "attributes": {"recycling": recycling},
        }

    cls.recycling = False
    return _taking_both(cls, old, lambda args, given: "recycling" in given or _has(args, 7, bool))


def drawing(draw: Any) -> Any:
    """Its result also says what 0.1's did of the recycle line."""

    @wraps(draw)
    def with_recycle(live: Any) -> Any:
        drawn = draw(live)
        level = (live.status or {}).get("outputs", {}).get("recycle", {}).get("level")
        object.__setattr__(drawn, "recycling", bool(level))
        for line in drawn.lines:
            if line.output == "recycle":
                for tank in drawn.tanks[line.target : line.source]:
                    tank.recycle = "past"
                drawn.tanks[line.target - 1].recycle = "to"
                drawn.tanks[line.source - 1].recycle = "from"
        return drawn

    return with_recycle
