"""What a rig moves and doses at full flow, by its settings alone."""

from dataclasses import dataclass

from pilotrig.analysis.site import reader
from pilotrig.analysis.stoichiometry import NITRATE_PER_OXYGEN, acid_ml
from rigfw.control.dosing.dailycap import SLOT_MS, SLOTS
from rigfw.settings.dosing import SUPPLIES
from rigfw.settings.kinds.phase import outputs_of
from rigfw.settings.sections import named
from rigfw.settings.table import Settings

DOSING_SHARE = 0.8  # of the time that water moves
CAP_DAYS = SLOTS * SLOT_MS / 86_400_000  # the longest that the daily cap looks back


@dataclass(frozen=True)
class Throughput:
    """What a rig moves when it is never short of water."""

    day_m3: float
    moving_m3_min: float  # while it may dose
    batch_m3: float | None = None


def throughput(settings: Settings) -> Throughput | None:
    if "cycle" in settings:
        cycle = reader(settings, "cycle")
        batch_l = cycle("batch_l")
        pumping_h = batch_l / cycle("influent_l_h") + batch_l / cycle("effluent_l_h")
        spacing_h = cycle("min_retention_h") * batch_l / cycle("tank_l")
        day_m3 = 24 / max(pumping_h, spacing_h) * batch_l / 1000
        return Throughput(day_m3, cycle("effluent_l_h") / 60_000, batch_l / 1000)
    supply = next((kind for kind in SUPPLIES if kind in settings), None)
    flow_l_h = reader(settings, supply)("flow_l_h") if supply else 0
    if not supply or not flow_l_h:
        return None
    on_relay = not settings["output.influent"]["analog"]
    moving_l_h = reader(settings, supply)("pump_l_h") if on_relay else flow_l_h
    return Throughput(24 * flow_l_h / 1000 * _feeding_share(settings), moving_l_h / 60_000)


def _feeding_share(settings: Settings) -> float:
    phases = [settings[f"phase.{name}"] for name in named(settings, "phase")]
    feeding = sum(phase["time_min"] for phase in phases if "influent" in outputs_of(phase))
    return feeding / sum(phase["time_min"] for phase in phases) if phases else 1.0


def dose_ml_m3(settings: Settings, section: str, water: Throughput) -> float:
    """What a m³ earns on the lab values, before any trim. For a loop's doser, the most."""
    own, lab = reader(settings, section), reader(settings, "water")
    mode = settings[section]["mode"]
    if mode != "load":
        return own("fixed_ml_min") / water.moving_m3_min if mode == "fixed" else 0.0
    if section == "carbon":
        load = lab("nitrate_mg_l") + NITRATE_PER_OXYGEN * lab("oxygen_mg_l")
        return 1000 * load * own("cod_n_ratio") / own("stock_g_cod_l")
    if section == "phosphorus":
        lacking = max(0.0, lab("nitrate_mg_l") * own("p_n_ratio") - lab("phosphate_mg_l"))
        return acid_ml(lacking, own("acid_pct"), own("acid_kg_l"))
    if settings[section]["led_by"]:
        return own("led_ml_m3")
    mol = max(0.0, own("load_mg_l") - own("leave_mg_l")) / own("load_g_mol") * own("molar_ratio")
    return mol * own("stock_g_mol") / (own("stock_pct") / 100 * own("stock_kg_l"))
