"""What a header says: which parameter, where it was sampled, and in what unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from pilotrig.analysis.stoichiometry import N_G_MOL, P_G_MOL
from pilotrig.errors import BadInput
from pilotrig.importing.numbers import is_missing
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.words import fold, known_point, role_of, take_point, words
from pilotrig.store.quality import LIMITS

_ION_NAMES = {"nitrate": "no3", "nitrite": "no2", "ammonium": "nh4", "phosphate": "po4"}
_ION_G_MOL = {"no3": 62.004, "no2": 46.005, "nh4": 18.039, "nh3": 17.031, "po4": 94.971}


@dataclass(frozen=True)
class Parameter:
    names: str  # a pattern for the words of its headers
    unit: str = "mg/L"
    low: float = 0  # the range that water can have
    high: float = 100_000
    ion: str = ""  # if it may be stated as this ion or as its element
    element_g_mol: float = 0
    usual: float = 0  # more than this is possible, but more often a slip


# fmt: off
_PARAMETERS = {
    "no3_n": Parameter("no3|nitra+t(e|es|o|os)?", ion="no3", element_g_mol=N_G_MOL),
    "no2_n": Parameter("no2|nitrie?t+(e|es|o|os)?", ion="no2", element_g_mol=N_G_MOL),
    "nh4_n": Parameter("nh[34]|(total )?ammoni(um|a|acal)( and ammonium| total)?", ion="nh4",
                       element_g_mol=N_G_MOL),
    "po4_p": Parameter("(o )?po4|srp|(ortho? ?)?(phosphate?s?|fosfa+t)", ion="po4",
                       element_g_mol=P_G_MOL),
    "total_n": Parameter("tn|tnb|tot(al|aal)? ?(n|nitrogen)|(n|nitrogen) ?(tot|total|ges)|"
                         "gesamtstickstoff", element_g_mol=N_G_MOL),
    "cod": Parameter("cod( ?cr)?|(total )?chemical oxygen demand|total cod|csb|czv|kof|dco|dqo"),
    "total_c": Parameter("tc|total (c|carbon)"),
    "oxygen": Parameter("(dissolved |diss )?(oxygen|o2)( dissolved)?|"
                        "([olrh]|rugged |optical )?do|d o|sauerstoff|zuurstof|oksygen"),
    "ph": Parameter("p ?h( value| wert)?( p ?h)?( (std |standard )?units?| s ?u| none)?", ""),
    "temperature": Parameter("(water ?|wasser|w)?temp(eratu+re?|eratura)?( water)?|t water", "°C"),
    "flow": Parameter("(water |drain(age)? |tile |stream ?)?(flow( ?rate)?|discharge)|debiet|debit|"
                      "durchfluss", "m³/d"),
}
# fmt: on
PARAMETERS = {
    key: replace(each, low=LIMITS[key].low, high=LIMITS[key].high, usual=LIMITS[key].usual)
    for key, each in _PARAMETERS.items()
}
_SHORT = {"t": "temperature", "q": "flow", "": "flow"}  # only with a unit that fits: Inflow (m3/d)

_SPECIES = r"(?:no[23]|nh[34]|po4)(?: ?[np])?|o2|cod|[npc]"
_CONCENTRATION = re.compile(
    rf"\b(?:(?P<scale>[mu]?)(?P<amount>g|mol) ?(?P<of>{_SPECIES})? ?(?:per )?"
    r"(?P<per>l|litre|liter|dm ?3|m ?3)(?: ?1)?|ppm)\b"
)
_SPELLINGS = {  # of units and names, after `words`
    r"\bppb\b|\bng ml\b": "ug l",
    r"\b([mu]g) ?([np]?)l\b": r"\1 \2 l",
    r"\b([mu]g) +l\b(?=.* \1 +(\w+ )?l\b)": "",  # in a logger's name for it, and in its unit
    r"(?<=.)\b([mu])m\b(?! (d|day|h|hr|hour|min|s|sec|per)\b)": r"\1mol l",
    r"\bmilligrams?\b": "mg",
    r"\bmicrograms?\b": "ug",
    r"\bcubic (feet|foot)\b|\bft 3\b": "ft3",
    r"\bcubic met(er|re)s?\b|\bm 3\b(?= \w)": "m3",
    r"\b(no[23]|nh[34]|po4)( ?\d? ?\+(?= |$)(?! (no|nitr|nh)))?": r"\1",  # the ion's charge
    r"\b(no[23]|nh[34]|po4|nitrate|nitrite|ammonium|ammonia|phosphate)([np])(eq)?\b": r"\1 \2",
    r"\b(n|cod)eq\b": r"\1",
    r"\b(conc|concentration|avg|mean|smp|instantaneous|pv)\b": "",
    r"^(nitr[ai]te) total\b": r"\1",  # not filtered
    r"\b(dissolved|filtered)\b(?=.*(nitr[ai]t|ammoni|phosphate|no3|no2|nh4))": "",
    r"(nitr[ai]t|ammoni|phosphate|no3|no2|nh4)(.*)\b(dissolved|filtered)\b": r"\1\2",
}
_BOTH_OXIDISED = re.compile(
    r"\b(nox|no3 ?no2|no2 ?no3|no[23] \+? ?[23]|total oxidi[sz]ed nitrogen|"
    r"(nitrate|no3)( n)? (\+ |and |plus )?(nitrite|no2)|(nitrite|no2)( n)? (\+ |and |plus )?"
    r"(nitrate|no3))"
)
_M3 = {"m3": 1, "l": 1e-3, "gal": 3.785411784e-3, "ft3": 0.028316847, "mm": 10}  # mm on a hectare
_M3["mgal"] = 1e6 * _M3["gal"]
_PER_DAY = {"d": 1, "day": 1, "h": 24, "hr": 24, "hour": 24, "min": 1440, "s": 86400, "sec": 86400}
_PER_DAY |= {"minute": 1440, "second": 86400}
_FLOW = re.compile(rf"\b({'|'.join(_M3)}) (?:per )?({'|'.join(_PER_DAY)})(?: ?1)?\b")
_FLOW_NAMES = {"gpm": "gal min", "cfs": "ft3 s", "lpm": "l min", "lps": "l s", "m3d": "m3 d"}
_FLOW_NAMES |= {"m3h": "m3 h", "m3s": "m3 s", "cms": "m3 s", "gpd": "gal d", "mgd": "mgal d"}
_DEGREES = re.compile(r"\b(?:deg(?:rees?)? ?|o)?(c|f|k|celsius|fahrenheit|kelvin)\b")
_TO_CELSIUS = {"c": (1.0, 0.0), "f": (5 / 9, -160 / 9), "k": (1.0, -273.15)}
_AS_ELEMENT = r"n|p|nitrogen|phosphorus|stickstoff|stikstof"
_BRACKETED = re.compile(r"(.+?) ?(?:\[([^\[\]]*)\]|\(([^()]*)\)|, ([^,]+))")
_UNIT = re.compile(
    r".*[%°].*|[\w .*-]{1,12}/[\w .*-]{1,8}|[mkuc]?(m|g|l|v|a|w|s|wh|pa|bar)|m3|[cfkdh-]|"
    r"deg(rees?)? ?[cf]|celsius|fahrenheit|ntu|fnu|pp[mbt]|ps[iu]|gp[md]|mgd|cfs|lp[ms]|min|"
    r"ohm.*|(ph |std )?units?|su|volts?|met(er|re)s|feet|ft"
)
_DECORATION = re.compile(
    r" ?[(（]LGR S/N.*[)）]| #\d+$"
)  # HOBO's serial numbers; a repeated header
_IN_WATER = re.compile(r" \((w|aq)\)")
_LOST_MICRO = re.compile(r"[?\ufffd]+(?=(g|mol) ?(N ?)?/|M\b)")  # µ, after a wrong code page


@dataclass(frozen=True)
class Meaning:
    parameter: str
    unit: str
    point: str = ""
    factor: float = 1
    offset: float = 0
    remark: str = ""  # what was converted or assumed
    flag: str = ""  # the one that it rests on

    @property
    def known(self) -> bool:
        return self.parameter in PARAMETERS

    def convert(self, value: float) -> float:
        if self.factor == 1 and not self.offset:
            return value
        return float(f"{value * self.factor + self.offset:.10g}")


class _Unclear(BadInput):
    """A header names a known parameter, but not how to convert it."""

    def __init__(self, parameter: str, message: str) -> None:
        super().__init__(message)
        self.parameter = parameter


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(fold(text).strip("()[]")) or _CONCENTRATION.match(words(text)))


def split_unit(header: str) -> tuple[str, str]:
    """ "Depth [m]" as its name and its unit. In "Iron (dissolved)" the bracket is no unit."""
    found = _BRACKETED.fullmatch(_DECORATION.sub("", header))
    if found and (found[2] is not None or is_unit(found[3] or found[4] or "")):
        repeat = re.search(r" #\d+$", header)
        return found[1] + (repeat[0] if repeat else ""), found[2] or found[3] or found[4] or ""
    return header, ""


def with_unit(header: str, unit: str) -> str:
    unit = unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
    if unit in ("", "-") or role_of(unit) == "unit" or words(header).endswith(" " + words(unit)):
        return header
    return f"{header} [{unit}]" if header else ""


def with_basis(header: str, cell: str) -> str:
    """A header, and what a cell says that it counts. That matters only where there is an ion."""
    key = parameter_in(header)
    if not (key and PARAMETERS[key].ion and words(cell)) or is_missing(cell):
        return header
    if words(cell) in ("ion", "as ion"):
        cell = PARAMETERS[key].ion
    if not basis_in(cell) and not words(cell).startswith("as "):  # such as "dissolved"
        return header
    basis = basis_in(cell) or cell
    if f" {_plain(basis)} " in f" {_plain(header)} ":
        return header
    name, unit = split_unit(header)
    return with_unit(f"{name} {basis}", unit)


def states_unit(header: str) -> bool:
    found = (pattern.search(_plain(header)) for pattern in (_CONCENTRATION, _FLOW, _DEGREES))
    return any(found) or bool(split_unit(header)[1])


def is_clear_unit(text: str) -> bool:
    """Whether a cell can only be meant as a unit. "C" and "JB/KL" may be names."""
    plain = _plain(f"x {text}")[2:]
    others = r"(°|deg(rees?)? ?)[cf]|celsius|fahrenheit|%( ?sat)?|[um]s/cm|ntu|mg/kg"
    found = _CONCENTRATION.match(plain) or _FLOW.fullmatch(plain)
    return bool(
        (found and text.lower() != "mm") or text == "mM" or re.fullmatch(others, fold(text))
    )


def basis_in(text: str) -> str:
    """ "as NO3" for a cell such as "NO3" or "as nitrate", and "as N" for "NO3-N"; else nothing."""
    plain = _plain(text).removeprefix("as ").removeprefix("als ")
    if found := re.fullmatch(rf"((no[23]|nh[34]|po4|nitr[ai]te) )?({_AS_ELEMENT})", plain):
        return "as P" if found[3][0] == "p" else "as N"
    ion = _ION_NAMES.get(plain, "") if plain != _plain(text) else ""  # "as nitrate"
    ion = ion or plain.removesuffix(" 3")
    return f"as {ion.upper()}" if ion in _ION_G_MOL else ""


def ion_stated_in(header: str) -> str:
    """ "as NO3" for a header that says that it counts the whole ion."""
    found = re.search(
        r"\b(?:as|[mu]?g|g l|[mu]g l) ?(no[23]|nh[34]|po4)\b(?! [np]\b)", _plain(header)
    )
    return f"as {found[1].upper()}" if found and found.start() else ""


def is_nitrate_and_nitrite(header: str) -> bool:
    plain = words(header)
    return bool(_BOTH_OXIDISED.search(plain)) and not re.search(r"nh[34]|ammoni|\borganic", plain)


@lru_cache(maxsize=4096)
def _plain(header: str) -> str:
    header = _LOST_MICRO.sub("u", _IN_WATER.sub("", _DECORATION.sub("", header)))
    plain = " ".join(_FLOW_NAMES.get(word, word) for word in words(header).split())
    for spelling, usual in _SPELLINGS.items():
        plain = re.sub(spelling, usual, plain)
    return " ".join(plain.split())


@lru_cache(maxsize=4096)
def parameter_in(header: str) -> str:
    """The known parameter that a header names, though it may leave its unit or basis open."""
    try:
        meaning = meaning_of(header, ReadOptions(nitrate_as="n", area_ha=1))
    except _Unclear as question:
        return question.parameter
    return meaning.parameter if meaning.known else ""


def names_parameter(header: str) -> bool:
    return bool(parameter_in(header))


def meaning_of(header: str, options: ReadOptions, label: str = "") -> Meaning:
    """A header is known only if every word of it is. `label` is what --column would call it."""
    label = label or header
    point, plain = take_point(_plain(header))
    meaning = _concentration(plain, options, label) or _flow(plain, options, label) or _other(plain)
    return replace(meaning, point=point) if meaning else _own_name(header)


def _named(plain: str, unit: str) -> str:
    return next(
        (key for key, p in PARAMETERS.items() if p.unit == unit and re.fullmatch(p.names, plain)),
        "",
    )


def _without(found: re.Match[str] | None, plain: str) -> str:
    return " ".join(f"{plain[: found.start()]} {plain[found.end() :]}".split()) if found else plain


def _concentration(plain: str, options: ReadOptions, label: str) -> Meaning | None:
    unit = _CONCENTRATION.search(plain)
    if unit and unit.start() and re.fullmatch(f" ({_SPECIES})", plain[unit.end() :]):
        plain = f"{plain[: unit.end()]} as{plain[unit.end() :]}"  # "Nitrate, mg/L NO3"
    name, *bases = _without(unit, plain).split(" as ")
    key, element = _substance(name)
    basis = " ".join([*(_ION_NAMES.get(b, b) for b in bases), (unit and unit["of"]) or ""]).strip()
    if not key or not re.fullmatch(rf"(({_SPECIES}|{_AS_ELEMENT}) ?)*", basis):
        return None
    parameter, factor, flag = PARAMETERS[key], 1.0, ""
    remarks = [] if unit else ["no unit stated: taken as mg/L"]
    if unit and unit["amount"]:
        factor = {"": 1000, "m": 1, "u": 0.001}[unit["scale"]] / (
            1000 if unit["per"][0] == "m" else 1
        )
    if unit and unit["amount"] == "mol":
        if not parameter.element_g_mol:
            return None
        factor *= parameter.element_g_mol
    elif parameter.ion:
        flag = "" if element or basis else "--nitrate-as"
        if ion := _ion(key, element, basis, options, label):
            factor *= parameter.element_g_mol / _ION_G_MOL[ion]
            remarks.append(f"stated as {ion.upper()}")
    return Meaning(key, "mg/L", factor=factor, remark=", ".join(remarks), flag=flag)


def _substance(name: str) -> tuple[str, bool]:
    """The parameter that some words name, and whether they name its element too."""
    bare = " ".join(re.sub(rf"\b({_AS_ELEMENT})\b|(stickstoff|stikstof)\b", "", name).split())
    for text in (name, bare):
        first, _, last = text.rpartition(" ")
        twice = _named(first, "mg/L") == _named(last, "mg/L")  # as in "Nitrate (NO3-N)"
        if key := _named(text, "mg/L") or (_named(last, "mg/L") if twice else ""):
            return key, text != name
    return "", False


def _ion(key: str, element: bool, basis: str, options: ReadOptions, label: str) -> str:
    """The ion that a concentration counts; "" if it counts the element alone."""
    whole = re.search(r"(no[23]|nh[34]|po4)\b(?! [np]\b)", basis)
    element = element or bool(re.search(rf"({_AS_ELEMENT})\b", basis))
    if whole and element:
        raise _Unclear(
            key,
            f"{label!r} is said to count both {key[-1].upper()} and {whole[0].upper()}; correct "
            f'the file, or if it counts the whole ion, give --column "{label}={key}"',
        )
    if whole or element:
        return whole[0] if whole else ""
    ion = PARAMETERS[key].ion
    if options.nitrate_as is None:
        raise _Unclear(
            key,
            f"{label!r} does not say whether it counts {key[-1].upper()} or {ion.upper()}; "
            f"give --nitrate-as n for the element, or --nitrate-as no3 for the whole ion",
        )
    return ion if options.nitrate_as == "no3" else ""


def _flow(plain: str, options: ReadOptions, label: str) -> Meaning | None:
    unit = _FLOW.search(plain)
    name = _without(unit, plain)
    if not (_named(name, "m³/d") or (unit and unit[1] != "mm" and _SHORT.get(name) == "flow")):
        return None
    if not unit:
        raise _Unclear(
            "flow",
            f'{label!r} has no unit; give it as --column "{label}=flow m3/d", '
            "or with m3/h, L/s, L/min, gpm or mm/d",
        )
    factor = _M3[unit[1]] * _PER_DAY[unit[2]]
    if unit[1] != "mm":
        return Meaning("flow", "m³/d", factor=factor)
    if options.area_ha is None:
        raise BadInput(f"{label!r} is a depth of water; give the drained area with --area-ha")
    area = f"{options.area_ha:g} ha"
    return Meaning("flow", "m³/d", factor=factor * options.area_ha, remark=area, flag="--area-ha")


def _other(plain: str) -> Meaning | None:
    if _named(plain, ""):
        return Meaning("ph", "")
    unit = _DEGREES.search(plain)
    name = _without(unit, plain)
    again = _DEGREES.search(name)  # as in "Temp_C [Celsius]"
    if unit and again and again[1][0] == unit[1][0]:
        name = _without(again, name)
    if not (_named(name, "°C") or (unit and _SHORT.get(name) == "temperature")):
        return None
    factor, offset = _TO_CELSIUS[unit[1][0] if unit else "c"]
    remark = "" if unit else "no unit stated: taken as °C"
    return Meaning("temperature", "°C", factor=factor, offset=offset, remark=remark)


def _own_name(header: str) -> Meaning:
    name, unit = split_unit(header)
    first, _, rest = name.partition(" ")
    point = known_point(first) if rest and len(first) > 4 else ""
    name = rest if point else name
    if name in PARAMETERS:  # such as oxygen in %, which must not pass for mg/L
        name = f"{name} ({unit})"
    return Meaning(name, unit, point)
