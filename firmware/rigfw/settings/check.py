"""Validation, the same on the host and on the rig. It finds all faults at once."""

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import MORE, finish
from rigfw.base.text import did_you_mean
from rigfw.settings.kinds import KINDS
from rigfw.settings.sections import in_order, kind_of, named, own_name
from rigfw.settings.table import NAME_RULE, is_name

if TYPE_CHECKING:
    from collections.abc import Iterable

    from rigfw.base.types import Job, Section, Settings
    from rigfw.settings.table import Faults, Kind

    Texts = dict[str, dict[str, str]]  # {section: {key: the value as written}}
    Sections = Iterable[tuple[str, dict[str, str]]]

ALWAYS = ("rig", "board", "modbus")


class SettingsError(ValueError):
    """`faults` lists each (key, problem)."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        super().__init__("\n".join("%s: %s" % fault for fault in faults))
        self.faults = faults


def validate(texts: "Texts", base: "Settings | None" = None) -> "Settings":
    """Complete, checked settings from values as written, laid over `base` if there is one."""
    return validate_in_turn([(section, texts[section]) for section in sorted(texts)], base, {})


def validate_in_turn(sections: "Sections", base: "Settings | None", like: "Settings") -> "Settings":
    return finish(checking(sections, base, like))


def checking(sections: "Sections", base: "Settings | None", like: "Settings") -> "Job[Settings]":
    """The same as a job, a section at a time: a board has no room for all the texts at once.

    Nor has it for two whole settings, so a section that comes out as in `like` is shared with it.
    """
    settings = dict(base or {})
    for section in ALWAYS:
        if section not in settings:
            settings[section] = kind_of(section).defaults()
            yield MORE
    faults = []
    unsound = set()
    for section, texts in sections:
        yield MORE
        problem = _section_problem(section)
        if problem:
            faults.append((section[:40], problem))
            continue
        kind = kind_of(section)
        yield MORE
        values = dict(settings.get(section) or kind.defaults())
        found = list(_parse(section, kind, texts, values))
        settings[section] = like[section] if like.get(section) == values else values
        if found:
            faults += found
            unsound.add(section)
        yield MORE
    faults += yield from _between_sections(settings, unsound)
    if faults:
        raise SettingsError(faults)
    return settings


def _section_problem(section: str) -> str:
    kind, dot, name = section.partition(".")
    if kind not in KINDS:
        return "there is no such section" + (
            did_you_mean(kind, KINDS) or "; the sections are " + ", ".join(KINDS)
        )
    if not kind_of(kind).most:
        return "there is only one [%s], and it takes no name" % kind if dot else ""
    return "" if is_name(name) else "write [%s.NAME], with %s" % (kind, NAME_RULE)


def _parse(section: str, kind: "Kind", texts: dict[str, str], values: "Section") -> "Faults":
    for key in sorted(texts):
        setting = kind.find(key)
        where = section + "." + key[:40]
        if setting is None:
            keys = [known.key for known in kind.settings]
            hint = did_you_mean(key, keys) or "; the settings here are " + ", ".join(keys)
            yield where, "there is no such setting" + hint
            continue
        try:
            values[key] = setting.parse(texts[key])
        except ValueError as error:
            yield where, str(error)
    for setting in kind.settings:
        if values[setting.key] is None and setting.key not in texts:
            yield section + "." + setting.key, "is missing; it takes " + setting.allowed()


def _between_sections(settings: "Settings", unsound: set[str]) -> "Job[list[tuple[str, str]]]":
    # A kind's own check may count on every section having all its values.
    whole = not any(None in settings[section].values() for section in unsound)
    drivers = {"alarm": "the alarm list"}
    counts: dict[str, int] = {}
    faults = []
    for section in in_order(settings):
        yield MORE
        kind, values = kind_of(section), settings[section]
        yield MORE
        family = section.partition(".")[0]
        counts[family] = counts.get(family, 0) + 1
        if kind.most and counts[family] == kind.most + 1:
            faults.append((section, "a rig takes at most %d [%s] entries" % (kind.most, family)))
        for key, to, name, drives in _links(section, kind, values):
            if to + "." + name not in settings:
                hint = did_you_mean(name, named(settings, to))
                faults.append((key, "needs [%s.%s], which is not there%s" % (to, name, hint)))
            elif drives and drivers.setdefault(name, section) != section:
                problem = "%s switches %s already; use another output" % (drivers[name], name)
                faults.append((key, problem))
        if kind.check and whole and section not in unsound:
            faults += kind.check(section, values, settings)
    return faults


def _links(section: str, kind: "Kind", values: "Section") -> list[tuple[str, str, str, bool]]:
    """What a section refers to: (its key, the other's kind and name, whether it switches it)."""
    links = [(section, "output", n.replace("*", own_name(section)), True) for n in kind.drives]
    for setting in kind.settings:
        if setting.to and values[setting.key]:
            key = section + "." + setting.key
            links.append((key, setting.to, values[setting.key], setting.drives))
    return links
