"""Steady-state design of an activated sludge plant, and of a side stream for its digester liquor.

The method and the constants are those of a cost study of side-stream anammox, which follows Metcalf
& Eddy. `Plant.as_published` repeats that study's errors, which `plant_study` lists.
"""

from dataclasses import dataclass

from pilotrig.analysis.stoichiometry import ALKALINITY_RETURNED, ALKALINITY_USED, at_temperature
from pilotrig.analysis.stoichiometry import COD_PER_NITRATE as OXYGEN_PER_NITRATE
from pilotrig.errors import BadInput, Option
from pilotrig.sizing.plant_inputs import PlantInputs

SAFETY_FACTOR = 2.5  # on a sludge age, for the peak of the load

# Rates are per day: (at 20 °C, θ). Yields are grams of volatile solids for each gram of food.
HETEROTROPH_GROWTH, HETEROTROPH_DECAY = (3.2, 1.07), (0.62, 1.04)
HETEROTROPH_YIELD, K_COD_MG_L = 0.40, 5.0
NITRIFIER_GROWTH, NITRIFIER_DECAY = (0.9, 1.07), (0.12, 1.04)
NITRIFIER_YIELD, K_AMMONIUM_MG_L, K_OXYGEN_MG_L = 0.12, (0.7, 1.053), 0.5
METHANOL_YIELD, METHANOL_DECAY_PER_D = 0.18, 0.05
DEBRIS = 0.15  # the share of decayed cells that stays as solids
COD_PER_BIOMASS, N_PER_BIOMASS = 1.42, 0.12
OXYGEN_TO_NITRATE, OXYGEN_TO_NITRITE = 4.33, 3.22  # with growth

MIN_COD_PER_NITRATE = 4  # for a pre-anoxic tank to live on the sewage
COD_PER_METHANOL = 1.5
SPARE_COD_MG_L = 10.8  # of methanol, beyond what the nitrate takes
CARRIED_OVER_MG_L = 20  # solids that pass the settler, into a post-anoxic tank

# The side stream is at 30 °C and 2 mg/L of oxygen, in tanks that keep no sludge.
WARM_NITRIFIER_GROWTH_PER_D, WARM_NITRIFIER_DECAY_PER_D = 1.94, 0.23
WARM_K_AMMONIUM_MG_L, WARM_OXYGEN_MG_L = 0.513, 2
WARM_METHANOL_GROWTH_PER_D = 2.61
ANAMMOX_KG_M3_D = 1.0  # with its biomass kept in the tank
ANAMMOX_DOUBLING_D = 11
# Per gram of nitrogen removed: oxygen, methanol, and the oxygen that the study credits.
ROUTES = {
    "nitrate": (OXYGEN_TO_NITRATE, 2.47, OXYGEN_PER_NITRATE),
    "nitrite": (OXYGEN_TO_NITRITE, 1.53, 1.66),
    "anammox": (OXYGEN_TO_NITRITE * 50 / 90, 0.0, 0.0),  # half is oxidised, for 90 % to go
}


@dataclass(frozen=True)
class Aerated:
    """The aerated tank. Concentrations are per litre of the water that passes through."""

    sludge_age_d: float
    biomass_mg_l: float
    solids_mg_l: float
    nitrified_mg_l: float
    ammonium_mg_l: float
    oxygen_mg_l: float
    volume_m3: float


@dataclass(frozen=True)
class Anoxic:
    nitrate_left_mg_l: float
    volume_m3: float = 0
    recycle: float = 0
    oxygen_saved_mg_l: float = 0
    methanol_mg_l: float = 0
    solids_mg_l: float = 0  # grown on the methanol


@dataclass(frozen=True)
class SideStream:
    removed_kg_d: float = 0
    aerated_m3: float = 0
    anoxic_m3: float = 0
    oxygen_kg_d: float = 0
    methanol_kg_d: float = 0


def washout_age_d(plant: PlantInputs, ammonium_mg_l: float) -> float:
    """The sludge age that just keeps the nitrifiers, at this ammonium. It may be infinite."""
    growth = _growth_per_d(
        _constant(plant, NITRIFIER_GROWTH, plant.nitrifier_growth_per_d),
        _constant(plant, K_AMMONIUM_MG_L),
        ammonium_mg_l,
        plant.oxygen_mg_l,
    ) - _constant(plant, NITRIFIER_DECAY, plant.nitrifier_decay_per_d)
    return 1 / growth if growth > 0 else float("inf")


def _constant(
    plant: PlantInputs, at_20_c: tuple[float, float], given: float | None = None
) -> float:
    return at_temperature(*at_20_c, plant.temp_c, 20) if given is None else given


def _growth_per_d(most: float, k_mg_l: float, ammonium_mg_l: float, oxygen_mg_l: float) -> float:
    ammonium = ammonium_mg_l / (k_mg_l + ammonium_mg_l)
    return most * ammonium * oxygen_mg_l / (K_OXYGEN_MG_L + oxygen_mg_l)


def nitrifying_age_d(plant: PlantInputs) -> float:
    least_d = washout_age_d(plant, plant.effluent_nh4_mg_l)
    water = (
        f"at {plant.temp_c:g} °C, {plant.oxygen_mg_l:g} mg/L of oxygen and "
        f"{plant.effluent_nh4_mg_l:g} mg/L of ammonium"
    )
    if least_d == float("inf"):
        raise BadInput(
            f"nitrifiers wash out at any sludge age, since {water} they decay faster than they "
            "grow; raise ",
            (Option("oxygen_mg_l"), " or ", Option("effluent_nh4_mg_l")),
        )
    if plant.sludge_age_d is not None and plant.sludge_age_d <= least_d:
        raise BadInput(
            f"nitrifiers wash out at a sludge age of {plant.sludge_age_d:g} d: {water} they need "
            f"over {least_d:.3g} d. ",
            ("Leave ", Option("sludge_age_d"), f" out, for {SAFETY_FACTOR * least_d:.3g} d"),
        )
    return plant.sludge_age_d or SAFETY_FACTOR * least_d


def aerated(plant: PlantInputs, tkn_mg_l: float, nitrifies: bool) -> Aerated:
    age_d = nitrifying_age_d(plant) if nitrifies else plant.bod_sludge_age_d
    decay = _constant(plant, HETEROTROPH_DECAY, plant.decay_per_d)
    eaten = plant.degradable_cod_mg_l - _cod_left_mg_l(plant, age_d, decay)
    biomass = eaten * _net_yield(HETEROTROPH_YIELD, decay, age_d)
    unused = tkn_mg_l - N_PER_BIOMASS * biomass
    if unused <= plant.effluent_nh4_mg_l * nitrifies:
        _refuse_thin_sewage(plant, tkn_mg_l, unused)
    nitrified, ammonium = 0.0, tkn_mg_l if plant.as_published else unused
    if nitrifies:
        decay = _constant(plant, NITRIFIER_DECAY, plant.nitrifier_decay_per_d)
        grown, ammonium = NITRIFIER_YIELD / (1 + decay * age_d), plant.effluent_nh4_mg_l
        # The nitrifiers grow on what they oxidise, and their growth takes nitrogen too.
        food = tkn_mg_l if plant.as_published else (unused - ammonium) / (1 + N_PER_BIOMASS * grown)
        biomass += grown * food
        nitrified = max(0.0, tkn_mg_l - ammonium - N_PER_BIOMASS * biomass)
    solids = biomass * 100 / plant.volatile_pct + plant.inert_vss_mg_l + plant.mineral_solids_mg_l
    if solids > plant.mlss_mg_l:
        raise BadInput(
            f"the water alone leaves {solids:,.0f} mg/L of solids in the tank, with no sludge "
            f"returned, so it cannot hold only {plant.mlss_mg_l:g}; raise ",
            Option("mlss_mg_l"),
        )
    oxygen = eaten - COD_PER_BIOMASS * biomass + OXYGEN_TO_NITRATE * nitrified
    volume_m3 = _volume_m3(plant, solids, age_d)
    return Aerated(age_d, biomass, solids, nitrified, ammonium, oxygen, volume_m3)


def _refuse_thin_sewage(plant: PlantInputs, tkn_mg_l: float, unused_mg_l: float) -> None:
    taken = f"the sludge takes {tkn_mg_l - unused_mg_l:.3g} mg/L of nitrogen"
    fed = f"{tkn_mg_l:.3g} reach the tank"
    if unused_mg_l <= 0:
        options = Option("tkn_mg_l"), " and ", Option("degradable_cod_mg_l")
        raise BadInput(f"{taken}, but only {fed}; check ", options)
    raise BadInput(
        f"there is nothing to nitrify: {fed}, {taken}, and {plant.effluent_nh4_mg_l:g} may be "
        "left. ",
        ("Set ", Option("effluent_nh4_mg_l"), f" under {unused_mg_l:.3g}"),
    )


def _cod_left_mg_l(plant: PlantInputs, age_d: float, decay_per_d: float) -> float:
    surplus = age_d * (_constant(plant, HETEROTROPH_GROWTH) - decay_per_d) - 1
    held = K_COD_MG_L * (1 + decay_per_d * age_d)
    if held >= surplus * plant.degradable_cod_mg_l:
        raise BadInput(
            f"the sludge washes out at an age of {age_d:.3g} d and {plant.temp_c:g} °C; raise ",
            (Option("bod_sludge_age_d"), " or ", Option("sludge_age_d")),
            (", or lower ", Option("decay_per_d")),
        )
    return held / surplus


def _net_yield(true_yield: float, decay_per_d: float, age_d: float) -> float:
    """Living cells, and the debris of those that have decayed."""
    return true_yield * (1 + DEBRIS * decay_per_d * age_d) / (1 + decay_per_d * age_d)


def _volume_m3(plant: PlantInputs, solids_mg_l: float, age_d: float) -> float:
    return plant.total_m3_d * solids_mg_l * age_d / plant.mlss_mg_l


def return_ratio(plant: PlantInputs) -> float:
    if plant.return_mg_l <= plant.mlss_mg_l:
        raise BadInput(
            f"a return sludge of {plant.return_mg_l:g} mg/L cannot keep {plant.mlss_mg_l:g} mg/L "
            "in the tank; ",
            (Option("return_mg_l"), " must be above ", Option("mlss_mg_l")),
        )
    return plant.mlss_mg_l / (plant.return_mg_l - plant.mlss_mg_l)


def pre_anoxic(plant: PlantInputs, tank: Aerated) -> Anoxic | None:
    """None if the sewage has too little carbon for it."""
    made, returned = tank.nitrified_mg_l, return_ratio(plant)
    recycle = max(0.0, made / plant.effluent_no3_mg_l - 1 - returned)
    left = made / (1 + returned + recycle)
    if MIN_COD_PER_NITRATE * (made - left) > plant.degradable_cod_mg_l:
        return None
    volume_m3 = plant.total_m3_d * plant.anoxic_h / 24
    return Anoxic(left, volume_m3, recycle, OXYGEN_PER_NITRATE * (made - left))


def post_anoxic(plant: PlantInputs, tank: Aerated) -> Anoxic:
    """A sludge of its own, fed with methanol, and of the same age as the aerated one."""
    removed, age_d = tank.nitrified_mg_l - plant.effluent_no3_mg_l, tank.sludge_age_d
    if removed <= 0:
        return Anoxic(tank.nitrified_mg_l)
    living = METHANOL_YIELD / (1 + METHANOL_DECAY_PER_D * age_d)
    cod = removed * OXYGEN_PER_NITRATE / (1 - COD_PER_BIOMASS * living) + SPARE_COD_MG_L
    biomass = cod * _net_yield(METHANOL_YIELD, METHANOL_DECAY_PER_D, age_d)
    solids = biomass * 100 / plant.volatile_pct
    return Anoxic(
        plant.effluent_no3_mg_l,
        _volume_m3(plant, solids + CARRIED_OVER_MG_L, age_d),
        oxygen_saved_mg_l=OXYGEN_PER_NITRATE * removed if plant.as_published else 0,
        methanol_mg_l=cod / COD_PER_METHANOL,
        solids_mg_l=solids,
    )


def alkalinity_used_mg_l(tank: Aerated, anoxic: Anoxic) -> float:
    denitrified = tank.nitrified_mg_l - anoxic.nitrate_left_mg_l
    return ALKALINITY_USED * tank.nitrified_mg_l - ALKALINITY_RETURNED * denitrified


def side_stream(plant: PlantInputs, route: str) -> SideStream:
    oxygen, methanol, credit = ROUTES[route]
    share = plant.side_removal_pct / 100
    removed_kg_d = share * plant.liquor_n_kg_d
    # To stop at nitrite, the tank is sized for the highest rate, so that nitrite oxidisers go.
    growth = WARM_NITRIFIER_GROWTH_PER_D
    if route == "nitrate":
        left_mg_l = (1 - share) * plant.liquor_tkn_mg_l
        growth = _growth_per_d(growth, WARM_K_AMMONIUM_MG_L, left_mg_l, WARM_OXYGEN_MG_L)
    aerated_m3 = plant.liquor_m3_d * SAFETY_FACTOR / (growth - WARM_NITRIFIER_DECAY_PER_D)
    if methanol:
        growth = WARM_METHANOL_GROWTH_PER_D - METHANOL_DECAY_PER_D
        anoxic_m3 = plant.liquor_m3_d * SAFETY_FACTOR / growth
    elif plant.as_published:
        anoxic_m3 = plant.liquor_m3_d * ANAMMOX_DOUBLING_D
    else:
        anoxic_m3 = removed_kg_d / ANAMMOX_KG_M3_D
    oxygen_kg_d = removed_kg_d * (oxygen - credit if plant.as_published else oxygen)
    return SideStream(removed_kg_d, aerated_m3, anoxic_m3, oxygen_kg_d, removed_kg_d * methanol)
