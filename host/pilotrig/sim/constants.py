"""Every constant of the process model, with its unit and its origin.

Origins:
  field     the drainage MBBR's field case (Onze-Lieve-Vrouw-Waver, 2020-21)
  cold      the review of MBBRs in cold water
  course    the course on nutrient removal
  Palmdale  the nitrifying pilots of Weiss et al.
  study     the cost study of side-stream anammox
  ASM2d     the defaults of Activated Sludge Model No. 2d (Henze et al., 1999)
  chemistry molar masses and equilibria
  assumed   a usual value, which none of these sources gives
  FITTED    chosen so that the model meets the figures that it names
Rates are at 20 °C: per m² of carrier with a full biofilm, or per g COD of suspended cells.
"""

from typing import NamedTuple

# Denitrification: through the still water at the film's surface, and then into the film
SURFACE_TRANSFER_M_D = 3.0  # of nitrate, among moving carriers; assumed
HALF_ORDER_G_M2_D = 2.3  # g NO3-N per √(mg/L); FITTED to cold's design rate at 3 mg/L
DENITRIFICATION_G_M2_D = 3.4  # g NO3-N, with all the film at work; between cold's design and peak
HETEROTROPH_THETA = 1.072  # per K; field, and cold gives 1.07
COD_REACH = 1.45  # of nitrate's, for the same demand; FITTED to cold's full rate at 10 mg/L
NITRITE_AT_REST = 0.5  # the share that stops at nitrite in a resting bed; FITTED to field
NITRITE_WITHOUT_CARBON = 0.4  # and as carbon runs out; assumed, since field found nitrite then
K_OXYGEN_AGAINST_MG_L = 0.45  # where oxygen halves it; FITTED to cold's 1 - 0.66 √DO


class CarbonSource(NamedTuple):
    """What heterotrophs live on. Rate and demand are multiples of those on methanol."""

    rate: float
    demand: float
    flammable: bool = False


CARBON_SOURCES = {
    "glycerol": CarbonSource(1, 1),  # assumed
    "methanol": CarbonSource(1, 1, flammable=True),  # cold
    "ethanol": CarbonSource(1.8, 3.9 / 4.5, flammable=True),  # cold
    "glycol": CarbonSource(1, 5.6 / 4.5),  # cold, for propylene glycol
    "acetate": CarbonSource(1.3, 4 / 4.5),  # cold: 2 g/m²·d just under 10 °C, and best at 4 g/g
}
SEWAGE = CarbonSource(0.5 / 1.5, 1)  # cold: its design rates before and after nitrification

# Heterotrophs
HYDROLYSIS_M_D = 0.022  # of slow COD; FITTED to cold's quarter, in a pre-denitrification stage
RESPIRATION_G_M2_D = 6.0  # g O2; assumed, to meet cold's design load of 5 g BOD at 10 °C
K_COD_MG_L = 1.5  # for respiration; assumed
K_OXYGEN_MG_L = 0.3  # for respiration; course gives 0.1 to 0.5
K_PHOSPHATE_MG_L = 0.005  # assumed: 0.03 mg/L, the least that field asks for, hardly limits
CARBON_DEMAND_G_G = 4.5  # g COD per g NO3-N at 10 °C; cold, its design value
CARBON_DEMAND_THETA = 1.45**-0.1  # per K, from 5 to 15 °C; cold: 45 % more at 5 than at 15
MIN_CARBON_DEMAND_G_G = 3.0  # cold; the electron balance alone takes 2.86

# Nitrifiers
NITRIFICATION_G_M2_D = 0.2136  # g NH4-N per mg/L of oxygen that reaches them; Palmdale
NITRIFIER_THETA = 1.047  # per K; Palmdale
OXYGEN_OFFSET_MG_L = 1.15  # what the film's outer layer takes first; Palmdale
OXYGEN_BELOW_OFFSET = 0.1  # the share that gets through all the same; assumed
OXYGEN_PER_AMMONIUM = 3.2  # g/g, at which ammonium limits in place of oxygen; cold
NITRATATION_G_M2_D = 0.3  # g NO2-N per mg/L of oxygen; assumed, so that nitrite stays low
OXYGEN_PER_NITRITE = 4.0  # g/g, at which nitrite limits in place of oxygen; assumed
OUTER_NITRITATION_G_M2_D = 0.8  # g NH4-N per mg/L of oxygen, on top of anammox; assumed
NITRIFIER_HALF_PH = 6.4  # where their rate is halved; assumed
AMMONIUM_OXIDISER_YIELD = 0.18  # g COD per g N; assumed
NITRITE_OXIDISER_YIELD = 0.06  # g COD per g N; assumed

# Anammox
ANAMMOX_G_M2_D = 0.9  # g NH4-N; assumed, for side-stream loads at 30 to 35 °C
ANAMMOX_THETA = 1.09  # per K; assumed
ANAMMOX_NITRITE_G_G = 1.3  # per g NH4-N; study
ANAMMOX_YIELD = 0.18  # g COD per g NH4-N; set by study's 11 % left as nitrate
K_ANAMMOX_MG_L = 2.0  # ammonium and nitrite; assumed
ANAMMOX_HALF_OXYGEN_MG_L = 1.2  # in the water, where the rate is halved; assumed; study: under 1
ANAMMOX_LOST_NITRITE_MG_L = 100.0  # study
ANAMMOX_POISONING_PER_D = 0.5  # far above that level; assumed
WARMEST_C = 35.0  # no rate rises beyond this; assumed

# The biofilm. Its activity is tanh(mass / active mass): oxygen and nitrate reach only so deep.
ACTIVE_G_M2 = {  # g COD
    "heterotrophs": 3.0,  # assumed: a seed grows into a working film in about a month at 10 °C
    "ammonium oxidisers": 0.8,  # assumed
    "nitrite oxidisers": 0.3,  # assumed
    "anammox": 5.5,  # set by study's doubling time of 11 days, at 32 °C
}
LOSS_PER_D = {  # decay and sloughing
    "heterotrophs": 0.02,  # assumed
    "ammonium oxidisers": 0.03,  # assumed
    "nitrite oxidisers": 0.03,  # assumed
    "anammox": 0.004,  # assumed
}
LOSS_THETA = 1.04  # per K; assumed
MATURE = 2.0  # a mature film, in active masses; assumed
ANAMMOX_START_DILUTION = 10  # its tank is first filled with liquor so thinned; assumed
SEED = 0.02  # what outlasts starvation, in active masses; assumed
BIOMASS_N_G_G = 0.07  # per g COD; assumed
BIOMASS_P_G_G = 0.0006  # per g COD, net; set by field's P/N of 0.000875
AMMONIUM_FOR_GROWTH_MG_L = 0.5  # below this, heterotrophs build on oxidised nitrogen; assumed


class Growth(NamedTuple):
    """Of suspended cells. Each θ is per K."""

    per_d: float
    theta: float
    decay_per_d: float
    decay_theta: float


# Suspended sludge. A K is the concentration, in mg/L, at which a rate is halved.
GROWTH = {
    "heterotrophs": Growth(6.0, 1.072, 0.4, 1.072),  # course and ASM2d
    "ammonium_oxidisers": Growth(0.85, 1.112, 0.12, 1.067),  # course; study's 0.23 at 30 °C
    "nitrite_oxidisers": Growth(1.11, 1.064, 0.12, 1.067),  # the same
    "anammox": Growth(0.022, 1.095, 0.002, 1.04),  # study's doubling time at 32 °C; decay assumed
    "accumulators": Growth(1.0, 1.041, 0.2, 1.072),  # ASM2d
}
AEROBIC_YIELD = 0.625  # g COD per g of the water's own COD, or of PHA; ASM2d
ANOXIC_YIELD = 0.43  # of heterotrophs; set by course's 5 g COD for each g NO3-N
ANOXIC_SHARE = 0.8  # of the heterotrophs' growth in air; ASM2d
NITRITE_PREFERENCE = 10.0  # denitrifiers take it so much sooner than nitrate; assumed
DEBRIS_SHARE = 0.1  # of dead cells, which nothing degrades; ASM2d
SLUDGE_P_G_G = 0.02  # per g COD of cells; ASM2d
HYDROLYSIS_PER_D, HYDROLYSIS_THETA = 3.0, 1.041  # g COD per g of heterotrophs; ASM2d
K_HYDROLYSIS_G_G = 0.1  # slow COD per g of heterotrophs; ASM2d
HYDROLYSIS_ANOXIC, HYDROLYSIS_ANAEROBIC = 0.6, 0.4  # shares of that in air; ASM2d
K_FLOC_COD = 10.0  # course
K_FLOC_OXYGEN, K_FLOC_NITRATE, K_FLOC_PHOSPHATE = 0.2, 0.5, 0.01  # ASM2d
K_AOB_AMMONIUM, K_NOB_NITRITE = 0.7, 0.8  # study; course
K_AOB_OXYGEN, K_NOB_OXYGEN = 0.5, 1.0  # course gives 0.5 to 1, and 0.5 to 1.5
K_AOB_AMMONIA, K_NOB_AMMONIA = 80.0, 10.0  # free NH3-N; study gives 10 to 150, and 0.1 to 10
# HNO2-N. Study has harm begin at 0.1 and 0.011. FITTED to its 2 to 3 days that wash out NOB.
K_AOB_NITROUS_ACID, K_NOB_NITROUS_ACID = 0.2, 0.05
K_FLOC_ANAMMOX, K_FLOC_ANAMMOX_OXYGEN = 0.5, 0.4  # outside the floc; assumed

# The stores of the phosphate accumulators; all ASM2d. A K_..._G_G is per g COD of their cells.
STORE_PHA_PER_D, STORE_POLY_P_PER_D, STORE_THETA = 3.0, 1.5, 1.041
RELEASED_P_G_G = 0.4  # per g COD stored
PHA_PER_POLY_P_G_G = 0.2
RELEASED_ACID_MOL_MOL = 0.5  # per P
ACCUMULATOR_ANOXIC_SHARE = 0.6
K_STORE_COD, K_STORE_PHOSPHATE = 4.0, 0.2
K_STORE_G_G, K_FULL_G_G, FULL_POLY_P_G_G = 0.01, 0.02, 0.34

# Solids and settling
CELL_SOLIDS_G_G, OTHER_SOLIDS_G_G = 0.9, 0.75  # dry mass per g COD; ASM2d
PHA_SOLIDS_G_G, POLY_P_SOLIDS_G_G = 0.6, 3.23  # per g COD, and per g P; ASM2d
ESCAPING_SHARE = 0.003  # of the solids that enter a settler; assumed, for course's 15 mg/L at most
THICKEST_MG_L = 20_000.0  # what a hopper can hold; assumed
INOCULUM_MG_L = 0.01  # of each of a plant's guilds in its inflow; assumed
SEED_SHARE = 0.05  # of the working sludge and film, in a start from seed; assumed

# Contact: the transport to the carriers, as a share of that in a well mixed tank
CONTACT_RISE_MIN = 3.0  # time constant with a mixer, or with enough air; assumed
MIXING_AIR_M_H = 10.0  # Nm³/h per m² of floor that is enough; cold. Less takes longer in proportion
CONTACT_FADE_MIN = 2.0  # time constant as the carriers float up and pack; FITTED to field's spring
CONTACT_AT_REST = 0.005  # FITTED to field's nitrogen removed

# Air, heat and chemistry
OXYGEN_G_NM3_M = 5.75  # per metre of depth, into water with none; cold gives 5.5 to 6.0
CO2_STRIPPING = 0.6  # litres of water cleared of CO2 per litre of air; assumed
CO2_WITH_AIR_MMOL_L = 0.016  # chemistry
CARBONATE_K1, CARBONATE_K2 = 10**-6.38, 10**-10.38  # mol/L, at 20 °C; chemistry
CARBON_MMOL_MG_COD = 0.0268  # in glycerol; chemistry
BIOMASS_CARBON_MMOL_MG_COD = 0.03125  # in C5H7NO2; chemistry
CACO3_MG_MEQ, NITROGEN_MG_MMOL, PHOSPHORUS_MG_MMOL, FECL3_MG_MMOL = 50, 14, 31, 162.2  # chemistry
IRON_PER_PHOSPHORUS = 1.5  # mol/mol; course
K_PRECIPITATION_MG_L = 0.1  # iron binds less as phosphate runs out; assumed
LIME_MG_MMOL, CALCIUM_PER_PHOSPHORUS = 74.1, 5 / 3  # Ca(OH)2, and hydroxyapatite; chemistry
LIME_LEAVES_MG_L_AT_PH_9 = 3.0  # phosphate, and a tenth of that for each unit of pH more; assumed
WALL_W_M2_K = 2.0  # a lagged cube; assumed
WATER_J_L_K = 4186  # chemistry

# Programs written for release 0.1 may import these. The model does not read them.
K_NITRATE_MG_L, K_NITRATE_STIRRED_MG_L, K_NITRITE_MG_L = 19.0, 1.0, 0.5
NITRITE_STEP_G_M2_D, NITRITE_STEP_CONTACT_POWER, K_COD_NITRITE_STEP_MG_L = 1.0, 3.5, 4.0
