"""What each reaction uses and makes. Film and sludge share these rows, and differ in their pace."""

from pilotrig.sim import constants as k
from pilotrig.sim.chemistry import (
    ALKALINITY,
    BIOMASS,
    CARBON,
    CARBONATE,
    COD,
    DEBRIS,
    N2,
    NH4,
    NO2,
    NO3,
    O2,
    OXYGEN_DEMAND,
    PHA,
    PO4,
    POLY_P,
    SLOW_COD,
)

Row = dict[int, float]  # grams made, or if negative used, per gram of the leading substrate

# What each way of breathing takes and leaves, and the nitrogen to build on when ammonium is out.
NITRATE_TO_NITRITE, NITRITE_TO_GAS = ({NO3: -1.0, NO2: 1.0}, NO3), ({NO2: -1.0, N2: 1.0}, NO2)
NITRATE_TO_GAS, OXYGEN = ({NO3: -1.0, N2: 1.0}, NO3), ({O2: -1.0}, NO3)
Breathing = tuple[Row, int]


def carbon_demand_g_g(temp_c: float, factor: float = 1) -> float:
    """COD used per nitrate-N removed, growth included."""
    usual: float = k.CARBON_DEMAND_G_G * k.CARBON_DEMAND_THETA ** (min(15, max(5, temp_c)) - 10)
    return max(k.MIN_CARBON_DEMAND_G_G, factor * usual)


def yield_for(demand_g_g: float) -> float:
    """The yield at which the two steps of denitrification together have that demand."""
    cell_yield = 1 - (OXYGEN_DEMAND[N2] - OXYGEN_DEMAND[NO3]) / demand_g_g
    return cell_yield / (1 - OXYGEN_DEMAND[N2] * k.BIOMASS_N_G_G)


def _with_alkalinity(row: Row) -> Row:
    charge = row.get(NH4, 0) - row.get(NO2, 0) - row.get(NO3, 0)
    stored = row.get(POLY_P, 0) / k.PHOSPHORUS_MG_MMOL * k.RELEASED_ACID_MOL_MOL
    return row | {ALKALINITY: (charge / k.NITROGEN_MG_MMOL + stored) * k.CACO3_MG_MEQ}


def _balanced(fixed: Row, free: Row) -> Row:
    """`fixed` and as much of `free` as balances the electrons; then what follows from that."""

    def demand(row: Row) -> float:
        return sum(grams * OXYGEN_DEMAND.get(part, 0) for part, grams in row.items())

    amount = -demand(fixed) / demand(free)
    row = {part: fixed.get(part, 0) + amount * free.get(part, 0) for part in fixed | free}
    row, grown = _with_alkalinity(row), row.get(BIOMASS, 0)
    row[CARBONATE] = -grown * k.BIOMASS_CARBON_MMOL_MG_COD
    if eaten := row.get(COD) or row.get(CARBON) or row.get(PHA):
        row[CARBONATE] -= eaten * k.CARBON_MMOL_MG_COD
        row[PO4] = row.get(PO4, 0) - grown * k.BIOMASS_P_G_G
    return row


def _grown(biomass: float, nitrogen_from: int, row: Row) -> Row:
    taken = row.get(nitrogen_from, 0) - biomass * k.BIOMASS_N_G_G
    return row | {BIOMASS: biomass, nitrogen_from: taken}


def growth(food: int, cell_yield: float, breathing: Breathing, has_ammonium: bool) -> Row:
    fixed, builds_on = breathing
    return _balanced(fixed, _grown(cell_yield, NH4 if has_ammonium else builds_on, {food: -1}))


NITRITATION = _balanced(_grown(k.AMMONIUM_OXIDISER_YIELD, NH4, {NH4: -1, NO2: 1}), OXYGEN[0])
NITRATATION = _balanced(_grown(k.NITRITE_OXIDISER_YIELD, NO2, {NO2: -1, NO3: 1}), OXYGEN[0])
_JOINED = {NH4: -1, NO2: -k.ANAMMOX_NITRITE_G_G, N2: 1 + k.ANAMMOX_NITRITE_G_G}
ANAMMOX = _balanced(_grown(k.ANAMMOX_YIELD, N2, _JOINED), {NO3: 1, N2: -1})


def suspended(row: Row, cells: int) -> Row:
    """A row that makes film, as one that makes a gram of these suspended cells."""
    per_gram = {part: grams / row[BIOMASS] for part, grams in row.items() if part != BIOMASS}
    return per_gram | {cells: 1, PO4: -k.SLUDGE_P_G_G}


def death(cells: int) -> Row:
    freed = 1 - k.DEBRIS_SHARE
    row = {cells: -1, DEBRIS: k.DEBRIS_SHARE, SLOW_COD: freed}
    row |= {NH4: freed * k.BIOMASS_N_G_G, PO4: freed * k.SLUDGE_P_G_G}
    row[CARBONATE] = freed * (k.BIOMASS_CARBON_MMOL_MG_COD - k.CARBON_MMOL_MG_COD)
    return _with_alkalinity(row)


def dissolving(solid: int, into: int) -> Row:
    return _with_alkalinity({solid: -1, into: 1})


def phosphate_release(food: int) -> Row:
    """Per g COD that is stored as PHA."""
    return _with_alkalinity({food: -1, PHA: 1, POLY_P: -k.RELEASED_P_G_G, PO4: k.RELEASED_P_G_G})


def phosphate_uptake(breathing: Breathing) -> Row:
    """Per g P."""
    return _balanced({PO4: -1, POLY_P: 1, PHA: -k.PHA_PER_POLY_P_G_G}, breathing[0])
