"""Settings that are allowed, but that cannot work or are unsafe: the warnings of `check`."""

from collections.abc import Iterator

from pilotrig.analysis.site import reader
from pilotrig.analysis.stoichiometry import COD_PER_NITRATE
from pilotrig.analysis.throughput import CAP_DAYS, DOSING_SHARE, Throughput, dose_ml_m3, throughput
from pilotrig.rigfile import feasibility_outputs, feasibility_sensors
from rigfw.control.dosing.doser import MARGIN_MS
from rigfw.settings.dosing import SUPPLIES
from rigfw.settings.kinds.phase import outputs_of
from rigfw.settings.sections import in_order, kind_of, named, own_name
from rigfw.settings.table import Settings

MAX_RATIO = 30  # the highest COD/N that load mode accepts


_GUARDS = {
    "high_high": "nothing stops the influent pump if the tank overfills",
    "sump_low": "the influent pump can run dry",
    "stop": "nobody at the cabinet can stop the rig at once",
}
_SAFETY_SWITCHES = ("low", "high", *_GUARDS, "frost")


def warnings(settings: Settings) -> list[str]:
    """Each names its setting, the trouble and the cure."""
    found = [*_switches(settings), *_strokes(settings), *_process(settings), *_idle(settings)]
    found += [*feasibility_sensors.warnings(settings), *feasibility_outputs.warnings(settings)]
    if water := throughput(settings):
        for section in in_order(settings):
            if "daily_cap_l" in settings[section]:
                found += _doser(settings, section, water)
    return found


def _doser(settings: Settings, section: str, water: Throughput) -> Iterator[str]:
    own = reader(settings, section)
    dose, pump, cap_l = dose_ml_m3(settings, section, water), own("pump_ml_min"), own("daily_cap_l")
    needed = dose * water.moving_m3_min / DOSING_SHARE
    if pump < needed:
        when = "the emptying time" if water.batch_m3 else "the time that water flows"
        what = f"a batch's {dose * water.batch_m3:.0f} mL" if water.batch_m3 else "the dose"
        yield (
            f"{section}.pump_ml_min: {pump:g} mL/min cannot deliver {what} in {DOSING_SHARE:.0%} "
            f"of {when}; it takes a pump of {needed:.3g} mL/min, or a stronger stock"
        )
    day_l = dose * water.day_m3 / 1000
    if cap_l < day_l * CAP_DAYS and not settings[section].get("led_by"):
        yield (
            f"{section}.daily_cap_l: a full day of {water.day_m3:.3g} m³ earns {day_l:.3g} L, and "
            f"the cap looks back up to {24 * CAP_DAYS:.0f} h, so {cap_l:g} L will cut the dose; "
            f"raise it above {day_l * CAP_DAYS:.3g} L"
        )
    pulse_l = pump * (own("min_pulse_s") + MARGIN_MS / 1000) / 60_000
    if cap_l < pulse_l:
        yield (
            f"{section}.daily_cap_l: the shortest pulse is {pulse_l:.3g} L, which is more than "
            "the cap, so it will never dose; use a smaller pump, or raise the cap"
        )
    if 0 < own("drum_l") < day_l:
        yield f"{section}.drum_l: a full day takes {day_l:.3g} L; use a larger drum"


def _strokes(settings: Settings) -> Iterator[str]:
    if "cycle" not in settings:
        return
    cycle = reader(settings, "cycle")
    for stroke, pump in (("fill", "influent_l_h"), ("empty", "effluent_l_h")):
        minutes = 60 * cycle("batch_l") / cycle(pump)
        timeout = cycle(f"{stroke}_timeout_min")
        if timeout < minutes * (1 + cycle("drift_pct") / 100):
            outcome = "every batch" if timeout <= minutes else "a slightly worn pump"
            yield (
                f"cycle.{stroke}_timeout_min: it takes {minutes:.0f} min to {stroke} at "
                f"{cycle(pump):g} L/h, so {outcome} will time out at {timeout:g}; "
                f"raise it to about {2 * minutes:.0f}"
            )


def _switches(settings: Settings) -> Iterator[str]:
    if any(kind in settings for kind in SUPPLIES):
        for name, danger in _GUARDS.items():
            if f"switch.{name}" not in settings:
                yield f"switch.{name}: without it {danger}; fit one"
    for name in _SAFETY_SWITCHES:
        switch = settings.get(f"switch.{name}")
        if switch and switch["input"] and switch["contact"] == "no":
            yield (
                f"switch.{name}.contact: with a cut wire it never comes active, and nothing stops; "
                'wire it to open when active, and write "nc"'
            )
        elif switch and switch["sensor"] and switch["when_bad"] == "inactive" and name != "frost":
            yield f'switch.{name}.when_bad: with a dead sensor nothing stops; write "active"'
    high, top = (settings.get(f"switch.{name}", {}).get("sensor") for name in ("high", "high_high"))
    if high and high == top:
        yield (
            f"switch.high_high: it shares the sensor {high} with switch.high, so one fault "
            "takes both; give it a float of its own"
        )


def _process(settings: Settings) -> Iterator[str]:
    water = throughput(settings)
    nitrate = reader(settings, "water")("nitrate_mg_l")
    if "carbon" not in settings or not water:
        return
    carbon, mode = reader(settings, "carbon"), settings["carbon"]["mode"]
    if mode == "load" and not nitrate:
        yield "water.nitrate_mg_l: at 0, the lab value earns no carbon; enter the latest result"
    if mode == "load" and carbon("cod_n_ratio") < COD_PER_NITRATE:
        yield (
            f"carbon.cod_n_ratio: reducing nitrate takes {COD_PER_NITRATE:.2f} before any growth, "
            "so nitrite will build up; use 4.5 or more"
        )
    if mode == "fixed" and nitrate:
        ratio = dose_ml_m3(settings, "carbon", water) * carbon("stock_g_cod_l") / 1000 / nitrate
        if not COD_PER_NITRATE <= ratio <= MAX_RATIO:
            yield (
                f"carbon.fixed_ml_min: at {nitrate:g} mg N/L this is a COD/N of {ratio:.3g}, "
                f'against the {carbon("cod_n_ratio"):g} intended; change it, or use mode = "load"'
            )


def _idle(settings: Settings) -> Iterator[str]:
    """Outputs that no block will ever switch on."""
    driven = {"alarm", "healthy"}
    for section, values in settings.items():
        kind = kind_of(section)
        if section != "sequence":  # its phases say what it runs
            driven.update(name.replace("*", own_name(section)) for name in kind.drives)
        driven.update(values[s.key] for s in kind.settings if getattr(s, "drives", False))
        driven.update(outputs_of(values) if "runs" in values else ())
    for name in named(settings, "output"):
        if name not in driven:
            yield f"output.{name}: nothing switches it, so it runs only by hand; add a timer"
