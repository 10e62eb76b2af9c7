"""What `design plant` is given. The defaults are those of the study that it follows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlantInputs:
    """The COD and the solids are what reaches the aeration tank, with the liquor mixed in."""

    flow_m3_d: float = 656_000
    tkn_mg_l: float = 35
    degradable_cod_mg_l: float = 297.7
    inert_vss_mg_l: float = 80.7
    mineral_solids_mg_l: float = 53.3
    temp_c: float = 14
    liquor_m3_d: float = 4523
    liquor_tkn_mg_l: float = 1123.6
    side_removal_pct: float = 90
    effluent_nh4_mg_l: float = 10
    effluent_no3_mg_l: float = 2.9
    oxygen_mg_l: float = 2
    mlss_mg_l: float = 1750
    return_mg_l: float = 5120
    volatile_pct: float = 70  # of the biomass
    anoxic_h: float = 6.8
    bod_sludge_age_d: float = 3
    # Each of these follows from the temperature, unless it is given.
    sludge_age_d: float | None = None
    decay_per_d: float | None = None
    nitrifier_growth_per_d: float | None = None
    nitrifier_decay_per_d: float | None = None
    as_published: bool = False

    @property
    def total_m3_d(self) -> float:
        return self.flow_m3_d + self.liquor_m3_d

    @property
    def liquor_n_kg_d(self) -> float:
        return self.liquor_m3_d * self.liquor_tkn_mg_l / 1000

    @property
    def sewage_n_kg_d(self) -> float:
        return self.flow_m3_d * self.tkn_mg_l / 1000

    @property
    def mixed_tkn_mg_l(self) -> float:
        return 1000 * (self.sewage_n_kg_d + self.liquor_n_kg_d) / self.total_m3_d

    def kg_d(self, mg_l: float) -> float:
        return self.total_m3_d * mg_l / 1000


@dataclass(frozen=True)
class Factors:
    field_factor: float | None = None  # standard oxygen, over the oxygen that the tank needs
    transfer_pct: float = 25
    energy_per_kwh: float = 0.10
    methanol_per_kg: float = 0.446
    grid_kg_kwh: float | None = None
    n2o_low_pct: float = 1
    n2o_high_pct: float = 15
    methane_kg_d: float = 0
