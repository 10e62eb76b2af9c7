"""Sizing a denitrifying MBBR for field drainage, after the Flemish field case."""

import math
from dataclasses import dataclass

from pilotrig.analysis.inflow import Inflow
from pilotrig.analysis.stoichiometry import (
    P_PER_N,
    Carriers,
    acid_ml,
    area_m2,
    at_temperature,
    figure,
)
from pilotrig.analysis.throughput import CAP_DAYS, DOSING_SHARE

MIN_RETENTION_H = 12
ACID_PCT = 75
KWH_PER_M3 = 1118 / 2910  # what the field rig used in its season
BATCHES_PER_TANK = 15
# Each pump's flow as a multiple of the design flow. Together they run for 90 % of the time.
INFLUENT_TIMES, EFFLUENT_TIMES = 2.0, 2.5
SIZES = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4)  # of the designed tank, to try on a series


@dataclass(frozen=True)
class Drainage:
    flow_m3_d: float
    nitrate_mg_l: float
    temp_c: float
    carriers: Carriers
    limit_mg_l: float
    cod_n_ratio: float
    stock_g_cod_l: float
    acid_kg_l: float
    carbon_per_l: float
    energy_per_kwh: float


@dataclass(frozen=True)
class DrainageDesign:
    load_kg_d: float = figure("Nitrate load", "kg N/d")
    rate_g_m2_d: float = figure("Removal rate", "g N/m²·d")
    rate_g_m3_d: float = figure("  per m³ of carriers", "g N/m³·d")
    carrier_m2: float = figure("Carrier surface", "m²")
    carrier_m3: float = figure("Carriers", "m³")
    reactor_m3: float = figure("Reactor, to remove all nitrate", "m³")
    reactor_for_limit_m3: float = figure("  to reach the limit only", "m³")
    retention_h: float = figure("Retention time", "h")
    tank_m3: float = figure(f"Tank, with {MIN_RETENTION_H} h of retention or more", "m³")
    batch_l: float = figure("Batch", "L")
    influent_l_h: float = figure("Influent pump", "L/h")
    effluent_l_h: float = figure("Effluent pump", "L/h")
    cod_kg_d: float = figure("Carbon", "kg COD/d")
    carbon_l_d: float = figure("  as stock", "L/d")
    carbon_ml_batch: float = figure("  for each batch", "mL")
    pump_min_ml_min: float = figure("Dosing pump, at the least", "mL/min")
    pump_ml_min: float = figure("  to buy", "mL/min")
    acid_ml_d: float = figure(f"Phosphoric acid, {ACID_PCT} %", "mL/d")
    acid_ml_100l: float = figure("  premixed in the stock", "mL/100 L")
    energy_kwh_d: float = figure("Energy", "kWh/d")
    carbon_cost_d: float = figure("Cost of carbon", "a day")
    running_cost_d: float = figure("Cost of carbon and energy", "a day")


@dataclass(frozen=True)
class Share:
    """What one size of tank makes of a whole inflow series."""

    tank_m3: float = figure("Tank", "m³")
    water_pct: float = figure("Water treated", "%")
    nitrogen_pct: float = figure("N treated", "%")
    removed_pct: float = figure("N removed", "%")
    removed_kg: float = figure("N removed", "kg")
    carbon_l: float = figure("Carbon", "L")
    running_cost: float = figure("Carbon and energy", "cost")


def rate_g_m2_d(temp_c: float) -> float:
    return at_temperature(1.0, 1.072, temp_c, 20)


def round_up(value: float, digits: int = 2) -> float:
    """To so many significant digits, as one would order a part."""
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.{digits}g}")


def design(site: Drainage) -> DrainageDesign:
    rate = rate_g_m2_d(site.temp_c)
    load_g_d = site.flow_m3_d * site.nitrate_mg_l
    area = area_m2(site.flow_m3_d, site.nitrate_mg_l, rate)
    reactor = site.carriers.reactor_m3(area)
    tank = round_up(max(reactor, site.flow_m3_d * MIN_RETENTION_H / 24), 3)
    batch_l = math.ceil(round_up(1000 * tank / BATCHES_PER_TANK))
    flow_l_h = 1000 * site.flow_m3_d / 24
    effluent_l_h = math.ceil(round_up(EFFLUENT_TIMES * flow_l_h))
    carbon_l_d = load_g_d * site.cod_n_ratio / site.stock_g_cod_l
    dose_ml_l = carbon_l_d / site.flow_m3_d
    least_pump = dose_ml_l * effluent_l_h / 60 / DOSING_SHARE
    acid = acid_ml(load_g_d * P_PER_N, ACID_PCT, site.acid_kg_l)
    return DrainageDesign(
        load_kg_d=load_g_d / 1000,
        rate_g_m2_d=rate,
        rate_g_m3_d=rate * site.carriers.m2_m3,
        carrier_m2=area,
        carrier_m3=site.carriers.bulk_m3(area),
        reactor_m3=reactor,
        reactor_for_limit_m3=reactor * max(0.0, 1 - site.limit_mg_l / site.nitrate_mg_l),
        retention_h=24 * reactor / site.flow_m3_d,
        tank_m3=tank,
        batch_l=batch_l,
        influent_l_h=math.ceil(round_up(INFLUENT_TIMES * flow_l_h)),
        effluent_l_h=effluent_l_h,
        cod_kg_d=load_g_d * site.cod_n_ratio / 1000,
        carbon_l_d=carbon_l_d,
        carbon_ml_batch=dose_ml_l * batch_l,
        pump_min_ml_min=least_pump,
        pump_ml_min=max(0.1, round_up(2 * least_pump, 1)),  # tubing wears, and nitrate peaks
        acid_ml_d=acid,
        acid_ml_100l=100 * acid / carbon_l_d,
        energy_kwh_d=KWH_PER_M3 * site.flow_m3_d,
        carbon_cost_d=carbon_l_d * site.carbon_per_l,
        running_cost_d=_cost(site, carbon_l_d, site.flow_m3_d),
    )


def _cost(site: Drainage, carbon_l: float, treated_m3: float) -> float:
    return carbon_l * site.carbon_per_l + treated_m3 * KWH_PER_M3 * site.energy_per_kwh


def share(site: Drainage, tank_m3: float, inflow: Inflow) -> Share:
    """Retention time limits the water, the carriers limit the nitrogen, and nothing is stored."""
    area = tank_m3 * site.carriers.fill * site.carriers.m2_m3
    water_m3 = fed_g = removed_g = 0.0
    for at, days in enumerate(inflow.spans_d()):
        treated = days * min(inflow.flow_m3_d[at], tank_m3 * 24 / MIN_RETENTION_H)
        fed = treated * inflow.no3_n_mg_l[at]
        rate = rate_g_m2_d(inflow.temp_c[at] if inflow.temp_c else site.temp_c)
        water_m3 += treated
        fed_g += fed
        removed_g += min(fed, days * area * rate)
    carbon_l = fed_g * site.cod_n_ratio / site.stock_g_cod_l
    per_cent = 0.1 / inflow.nitrogen_kg
    return Share(
        tank_m3,
        100 * water_m3 / inflow.volume_m3,
        fed_g * per_cent,
        removed_g * per_cent,
        removed_g / 1000,
        carbon_l,
        _cost(site, carbon_l, water_m3),
    )


def typical(inflow: Inflow) -> tuple[float, float]:
    """The mean flow while the drain runs, and the flow-weighted nitrate."""
    running_d = sum(d for d, flow in zip(inflow.spans_d(), inflow.flow_m3_d, strict=True) if flow)
    return inflow.volume_m3 / running_d, 1000 * inflow.nitrogen_kg / inflow.volume_m3


def rig_values(site: Drainage, sized: DrainageDesign) -> dict[str, float | None]:
    """The settings in which a rig of this design differs from the drainage recipe."""
    pumping_d = sized.batch_l / 24 * (1 / sized.influent_l_h + 1 / sized.effluent_l_h)
    full_day_l = sized.carbon_ml_batch / 1000 / pumping_d
    return {
        "cycle.batch_l": sized.batch_l,
        "cycle.tank_l": math.ceil(round(1000 * sized.tank_m3, 3)),
        "cycle.min_retention_h": MIN_RETENTION_H,
        "cycle.influent_l_h": sized.influent_l_h,
        "cycle.effluent_l_h": sized.effluent_l_h,
        "cycle.fill_timeout_min": min(1440, math.ceil(150 * sized.batch_l / sized.influent_l_h)),
        "cycle.empty_timeout_min": min(1440, math.ceil(150 * sized.batch_l / sized.effluent_l_h)),
        "water.nitrate_mg_l": round(site.nitrate_mg_l, 2),
        "carbon.cod_n_ratio": round(site.cod_n_ratio, 2),
        "carbon.stock_g_cod_l": round(site.stock_g_cod_l),
        "carbon.pump_ml_min": sized.pump_ml_min,
        "carbon.daily_cap_l": math.ceil(100 * round_up(1.25 * CAP_DAYS * full_day_l)) / 100,
        "site.carrier_m2": round(sized.tank_m3 * site.carriers.fill * site.carriers.m2_m3, 1),
        "site.nitrate_limit_mg_l": round(site.limit_mg_l, 2),
        "site.carbon_per_l": round(site.carbon_per_l, 4),
        "site.energy_per_kwh": round(site.energy_per_kwh, 4),
        "site.investment": None,  # the recipe's are those of the field rig
        "site.upkeep_per_year": None,
    }
