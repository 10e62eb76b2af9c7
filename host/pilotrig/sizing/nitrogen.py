"""Sizing nitrifying MBBRs, alone or between pre- and post-denitrification."""

from dataclasses import dataclass

from pilotrig.analysis.stoichiometry import (
    ALKALINITY_RETURNED,
    ALKALINITY_USED,
    DESIGN_COD_PER_NITRATE,
    NITRATE_PER_OXYGEN,
    OXYGEN_TO_NITRATE,
    Carriers,
    air_nm3_h,
    area_m2,
    at_temperature,
    figure,
    saturation_mg_l,
)
from pilotrig.errors import BadInput, Option

# The Norwegian guideline (Norsk Vann 256/2020). Rates are in g/m²·d at 10 °C.
THETA_NITRIFIERS, THETA_HETEROTROPHS = 1.09, 1.07
PRE_RATE, BOD_RATE, DEOXYGENATION_RATE, POST_RATE, REAERATION_RATE = 0.5, 5.0, 0.225, 1.5, 4.0
NITRIFICATION_RATES = {"none": 0.60, "settling": 0.65, "precipitation": 0.75}  # after stage 1
AERATED_MG_L, DEOXYGENATED_MG_L = 5.0, 2.0
BOD_PER_NITRATE, OXYGEN_PER_AMMONIUM, AMMONIUM_PEAK = 3.0, 4.3, 2.0
# The guideline leaves these to the designer.
N_PER_BOD = 0.04  # taken up in growth
INERT_N_MG_L = 1.5
PEAK_FLOW = 2.0  # times the design flow


@dataclass(frozen=True)
class NitrificationDesign:
    load_kg_d: float = figure("Ammonium to remove", "kg N/d")
    rate_g_m2_d: float = figure("Removal rate", "g N/m²·d")
    carrier_m2: float = figure("Carrier surface", "m²")
    carrier_m3: float = figure("Carriers", "m³")
    reactor_m3: float = figure("Reactor", "m³")
    retention_h: float = figure("Retention time", "h")
    useful_oxygen_mg_l: float = figure("Oxygen above which no more is removed", "mg/L")
    oxygen_kg_d: float = figure("Oxygen", "kg/d")
    air_nm3_h: float = figure("Air", "Nm³/h")
    alkalinity_kg_d: float = figure("Alkalinity used", "kg CaCO₃/d")


def norwegian_rate(ammonium_mg_l: float, oxygen_mg_l: float, temp_c: float, k: float) -> float:
    """In g/m²·d. Whichever of ammonium and oxygen is short sets it."""
    substrate = min(ammonium_mg_l, (oxygen_mg_l - 0.5) / 3.2)
    return at_temperature(k * max(0.0, substrate) ** 0.7, THETA_NITRIFIERS, temp_c, 10)


def palmdale_rate(ammonium_mg_l: float, oxygen_mg_l: float, temp_c: float) -> float:
    """In g/m²·d. Under 3 mg/L the fit ends, and the highest load that left under 1 mg/L caps it."""
    rate = at_temperature(0.2136 * max(0.0, oxygen_mg_l - 1.15), 1.047, temp_c, 20)
    return rate if ammonium_mg_l >= 3 else min(rate, at_temperature(0.65, 1.047, temp_c, 18))


def nitrification(
    flow_m3_d: float,
    ammonium_mg_l: float,
    effluent_mg_l: float,
    temp_c: float,
    oxygen_mg_l: float,
    rate_g_m2_d: float,
    carriers: Carriers,
    depth_m: float,
) -> NitrificationDesign:
    """One mixed tank, which works at the effluent's concentration."""
    if effluent_mg_l >= ammonium_mg_l:
        problem = Option("effluent_mg_l"), " is not below ", Option("ammonium_mg_l")
        raise BadInput(problem, ", so there is nothing to remove")
    if rate_g_m2_d <= 0:
        raise BadInput(
            f"nothing nitrifies at {oxygen_mg_l:g} mg/L of oxygen; raise ", Option("oxygen_mg_l")
        )
    if oxygen_mg_l > 0.95 * saturation_mg_l(temp_c):
        raise BadInput(
            f"air cannot hold {oxygen_mg_l:g} mg/L of oxygen in water that is saturated at "
            f"{saturation_mg_l(temp_c):.1f}; lower ",
            Option("oxygen_mg_l"),
        )
    load_kg_d = flow_m3_d * (ammonium_mg_l - effluent_mg_l) / 1000
    area = area_m2(flow_m3_d, ammonium_mg_l - effluent_mg_l, rate_g_m2_d)
    oxygen_kg_d = OXYGEN_TO_NITRATE * load_kg_d
    return NitrificationDesign(
        load_kg_d=load_kg_d,
        rate_g_m2_d=rate_g_m2_d,
        carrier_m2=area,
        carrier_m3=carriers.bulk_m3(area),
        reactor_m3=carriers.reactor_m3(area),
        retention_h=24 * carriers.reactor_m3(area) / flow_m3_d,
        useful_oxygen_mg_l=3.2 * effluent_mg_l + 0.5,
        oxygen_kg_d=oxygen_kg_d,
        air_nm3_h=air_nm3_h(oxygen_kg_d / 24, oxygen_mg_l, temp_c, carriers.fill, depth_m),
        alkalinity_kg_d=ALKALINITY_USED * load_kg_d,
    )


@dataclass(frozen=True)
class Combined:
    """The water as it reaches the first stage, and what is asked of the effluent."""

    flow_m3_d: float
    bod_mg_l: float
    total_n_mg_l: float
    effluent_n_mg_l: float
    effluent_nh4_mg_l: float
    temp_c: float
    recycle: float
    pretreatment: str
    ethanol: bool
    carriers: Carriers
    depth_m: float


@dataclass(frozen=True)
class CombinedDesign:
    nitrified_kg_d: float = figure(" 1 Nitrogen to nitrify", "kg N/d")
    denitrified_kg_d: float = figure("   and to denitrify", "kg N/d")
    soluble_bod_kg_d: float = figure(" 2 BOD for pre-denitrification", "kg/d")
    pre_load_kg_d: float = figure(" 3 Its load, with recycled oxygen", "kg N/d")
    pre_removed_kg_d: float = figure("   of which nitrate", "kg N/d")
    pre_m3: float = figure(" 4 Pre-denitrification", "m³")
    residual_bod_kg_d: float = figure(" 5 BOD left", "kg/d")
    bod_m3: float = figure(" 6 BOD removal", "m³")
    nitrification_m3: float = figure(" 7 Nitrification", "m³")
    deoxygenation_m3: float = figure(" 8 De-oxygenation", "m³")
    post_load_kg_d: float = figure(" 9 Load left, with oxygen", "kg N/d")
    post_m3: float = figure("10 Post-denitrification", "m³")
    reaeration_m3: float = figure("Re-aeration", "m³")
    reactor_m3: float = figure("All stages", "m³")
    carrier_m3: float = figure("Carriers", "m³")
    retention_h: float = figure("Retention time", "h")
    cod_kg_d: float = figure("Carbon to add", "kg COD/d")
    alkalinity_kg_d: float = figure("Alkalinity used, net", "kg CaCO₃/d")
    oxygen_kg_h: float = figure("Oxygen at the peak", "kg/h")
    air_nm3_h: float = figure("Air at the peak", "Nm³/h")


def recycled_share(recycle: float) -> float:
    """The most of the nitrate that pre-denitrification can see."""
    return recycle / (recycle + 1)


def combined(plant: Combined) -> CombinedDesign:
    """The ten steps. Amounts are worked out in mg per litre of inflow."""
    nitrified, nitrate_out = _nitrogen_balance(plant)
    denitrified = nitrified - nitrate_out

    dissolved = 0.25 if plant.pretreatment == "none" else 0.30
    soluble_bod = plant.bod_mg_l * (dissolved + 0.25 * (1 - dissolved))  # with hydrolysis
    oxygen_as_n = NITRATE_PER_OXYGEN * DEOXYGENATED_MG_L
    wanted = min(denitrified, nitrified * recycled_share(plant.recycle))
    pre_load = min(wanted + plant.recycle * oxygen_as_n, soluble_bod / BOD_PER_NITRATE)
    pre_removed = max(0.0, pre_load - plant.recycle * oxygen_as_n)
    residual_bod = plant.bod_mg_l - BOD_PER_NITRATE * pre_load
    post_removed = denitrified - pre_removed
    post_load = post_removed + oxygen_as_n if post_removed > 1e-9 else 0.0

    def volume(load_mg_l: float, rate: float, theta: float = THETA_HETEROTROPHS) -> float:
        corrected = at_temperature(rate, theta, plant.temp_c, 10)
        return plant.carriers.reactor_m3(area_m2(plant.flow_m3_d, load_mg_l, corrected))

    # Both rates fall to nothing with the concentration that is to be left.
    nitrifying = NITRIFICATION_RATES[plant.pretreatment] * min(1, plant.effluent_nh4_mg_l / 2)
    post_rate = POST_RATE * min(1, nitrate_out / 3) * (1.8 if plant.ethanol else 1)
    deoxygenating = (1 + plant.recycle) * (AERATED_MG_L - DEOXYGENATED_MG_L) / OXYGEN_PER_AMMONIUM
    eighteen_min_m3 = PEAK_FLOW * plant.flow_m3_d * 18 / 1440
    reaeration = max(volume(PEAK_FLOW * 10, REAERATION_RATE), eighteen_min_m3)
    stages = {
        "pre_m3": volume(pre_load, PRE_RATE),
        "bod_m3": volume(residual_bod, BOD_RATE),
        "nitrification_m3": volume(nitrified, nitrifying, THETA_NITRIFIERS),
        "deoxygenation_m3": volume(deoxygenating, DEOXYGENATION_RATE, THETA_NITRIFIERS),
        "post_m3": volume(post_load, post_rate),
        "reaeration_m3": reaeration if post_load else 0.0,
    }
    kg_d, total_m3 = plant.flow_m3_d / 1000, sum(stages.values())
    oxygen_kg_h = (residual_bod + AMMONIUM_PEAK * OXYGEN_PER_AMMONIUM * nitrified) * kg_d / 24
    fill = plant.carriers.fill
    return CombinedDesign(
        nitrified_kg_d=nitrified * kg_d,
        denitrified_kg_d=denitrified * kg_d,
        soluble_bod_kg_d=soluble_bod * kg_d,
        pre_load_kg_d=pre_load * kg_d,
        pre_removed_kg_d=pre_removed * kg_d,
        residual_bod_kg_d=residual_bod * kg_d,
        post_load_kg_d=post_load * kg_d,
        **stages,
        reactor_m3=total_m3,
        carrier_m3=total_m3 * fill,
        retention_h=24 * total_m3 / plant.flow_m3_d,
        cod_kg_d=DESIGN_COD_PER_NITRATE * post_load * kg_d,
        alkalinity_kg_d=(ALKALINITY_USED * nitrified - ALKALINITY_RETURNED * denitrified) * kg_d,
        oxygen_kg_h=oxygen_kg_h,
        air_nm3_h=air_nm3_h(oxygen_kg_h, AERATED_MG_L, plant.temp_c, fill, plant.depth_m),
    )


def _nitrogen_balance(plant: Combined) -> tuple[float, float]:
    """The nitrogen to nitrify, and the nitrate that may leave."""
    not_nitrate = plant.effluent_nh4_mg_l + INERT_N_MG_L
    if plant.effluent_n_mg_l <= not_nitrate:
        raise BadInput(
            f"ammonium and inert nitrogen alone leave {not_nitrate:g} mg/L; ",
            ("raise ", Option("effluent_n_mg_l"), ", or lower ", Option("effluent_nh4_mg_l")),
        )
    after_growth = plant.total_n_mg_l - N_PER_BOD * plant.bod_mg_l
    if after_growth <= plant.effluent_n_mg_l:
        raise BadInput(
            f"growth alone brings the nitrogen down to {max(0, after_growth):.3g} mg/L, so nothing "
            "is to be denitrified; ",
            ("check ", Option("total_n_mg_l"), " and ", Option("effluent_n_mg_l")),
        )
    return after_growth - not_nitrate, plant.effluent_n_mg_l - not_nitrate
