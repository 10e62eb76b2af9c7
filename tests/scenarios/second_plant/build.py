"""How one field rig was built: the sizes that the manual leaves to the site, drawn from a seed.

Volumes and levels are in litres, times in milliseconds, and flows in litres a millisecond.
"""

import random
from dataclasses import dataclass

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
YEAR = 365 * DAY

TANK_L_PER_M = 7000
HIGH_FLOAT_L = 15_000
EFFLUENT_INTAKE_L = 1000


@dataclass(frozen=True)
class Build:
    batch_l: float  # what one stroke truly moves
    high_high_l: float
    rim_l: float
    float_band_l: float  # from where a float drops to where it lifts
    float_lag_ms: int  # the perforated pipe follows the tank this much later
    swell_l: float  # the air lifts the surface by this much
    wave_l: float  # and waves go this far above and below that
    influent_flow: float  # with the sump at its float, and the tank at the high float
    effluent_flow: float
    spare_head_m: float  # how much more lift would stall a pump
    wear_per_year: float  # the share of its flow that each pump loses
    influent_pipe_l: float  # runs back into the sump at each stop
    effluent_pipe_l: float  # runs back into the tank at each stop
    sump_l_per_m: float
    sump_float_l: float  # what a low sump still holds above the pump's intake
    sump_band_l: float
    sump_full_l: float  # more than this bypasses the rig
    doser_ml_min: float
    senses_flow: bool  # the dosing contact is a flow switch, and not a current switch
    dosing_lag_ms: int
    air_rise_ms: int
    air_bleed_ms: int

    @property
    def low_float_l(self):
        """Where the low float drops. It was set so that a stroke moves `batch_l`."""
        overrun = self.float_lag_ms * (self.influent_flow + self.effluent_flow)
        return HIGH_FLOAT_L - self.batch_l + overrun + self.effluent_pipe_l


def well_built(seed):
    """A rig that follows the hardware pages, and has been commissioned to within a few percent."""
    rng = random.Random(f"build {seed}")
    between = rng.uniform
    return Build(
        batch_l=1000 * between(0.98, 1.02),
        high_high_l=HIGH_FLOAT_L + between(250, 400),
        rim_l=HIGH_FLOAT_L + between(600, 900),  # the manual asks for half a batch
        float_band_l=between(15, 40),
        float_lag_ms=rng.randint(2 * SECOND, 20 * SECOND),
        swell_l=between(10, 40),
        wave_l=between(4, 18),
        influent_flow=1660 * between(0.95, 1.03) / HOUR,
        effluent_flow=2500 * between(0.95, 1.05) / HOUR,
        spare_head_m=between(5, 8),
        wear_per_year=between(0.02, 0.08),
        influent_pipe_l=between(3, 15),
        effluent_pipe_l=between(3, 25),
        sump_l_per_m=between(1500, 3000),
        sump_float_l=between(60, 300),
        sump_band_l=between(50, 250),
        sump_full_l=between(1500, 2500),
        doser_ml_min=50 * between(0.97, 1.03),
        senses_flow=rng.random() < 0.5,
        dosing_lag_ms=rng.randint(100, 700),
        air_rise_ms=rng.randint(1 * SECOND, 4 * SECOND),
        air_bleed_ms=rng.randint(3 * SECOND, 10 * SECOND),
    )
