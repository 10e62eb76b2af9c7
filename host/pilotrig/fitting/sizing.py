"""`design` on a fitted rig file: the size of a plant, at the fit and at each end of its ranges."""

from dataclasses import dataclass
from functools import partial

from pilotrig.analysis.stoichiometry import Carriers, figure
from pilotrig.analysis.throughput import throughput
from pilotrig.errors import BadInput, Option
from pilotrig.fitting import variants
from pilotrig.fitting.steady import DesignCase, Outcome, first_to_meet, outcome, require_drainage
from pilotrig.fitting.variants import OnDone, with_plant
from pilotrig.rigfile.rigfile import RigFile
from pilotrig.sizing.drainage import Drainage

FLOW_SHARES = [0.97**n for n in range(91)]  # of the most that the pilot can pump
COARSE = 15  # of those, for a first search


@dataclass(frozen=True)
class Sized:
    constants: str = figure("Fitted model")
    reactor_m3: float = figure("Reactor for the limit", "m³")
    carrier_m3: float = figure("Carriers", "m³")
    carbon_used_l_d: float = figure("Carbon used up", "L/d")


@dataclass(frozen=True)
class Nitrifying:
    constants: str = figure("Fitted model")
    rate_g_m2_d: float = figure("Rate", "g N/m²·d")
    reactor_m3: float = figure("Reactor", "m³")


def drainage_sizes(pilot: RigFile, site: Drainage, on_done: OnDone) -> list[Sized]:
    """The pilot scaled up, with its own mixing and the site's carriers, water and ratio."""
    require_drainage(pilot)
    return variants.run_all(partial(_size, site), _ends(pilot), on_done)


def nitrifying_sizes(
    pilot: RigFile, load_kg_d: float, usual_g_m2_d: float, carriers: Carriers
) -> list[Nitrifying]:
    """`usual_g_m2_d` is the rate of the model before it was fitted."""
    if not any("nitrifiers" in tank.biomass for tank in variants.layout_of(pilot).tanks):
        raise BadInput(f"{pilot.path} has no nitrifiers, so its fit says nothing of their rate")
    rates = {
        label: usual_g_m2_d * variants.constants_of(end)["rate_factor"]
        for label, end in _ends(pilot)
    }
    if min(rates.values()) <= 0:
        raise BadInput(
            "the fitted model nitrifies nothing at this oxygen; raise ", Option("oxygen_mg_l")
        )
    return [
        Nitrifying(label, rate, carriers.reactor_m3(1000 * load_kg_d / rate))
        for label, rate in rates.items()
    ]


def _ends(pilot: RigFile) -> list[tuple[str, RigFile]]:
    worst, best = variants.worst_and_best(variants.ranges_of(variants.require_fitted(pilot)))
    ends = {"best end": best, "as fitted": {}, "worst end": worst}
    return [(label, with_plant(pilot, constants)) for label, constants in ends.items()]


def _size(site: Drainage, job: tuple[str, RigFile]) -> Sized:
    label, pilot = job
    tank_m3 = variants.layout_of(pilot).full_l / 1000
    carrier_m2 = tank_m3 * site.carriers.fill * site.carriers.m2_m3
    pilot = with_plant(pilot, {"tank1": pilot.plant.get("tank1", {}) | {"carrier_m2": carrier_m2}})
    pumped = throughput(pilot.settings)
    assert pumped

    def run(flow_m3_d: float) -> Outcome:
        limits = site.limit_mg_l, site.limit_mg_l  # nitrite is a matter of mixing, and not of size
        duty = DesignCase(flow_m3_d, round(site.nitrate_mg_l, 2), site.temp_c, *limits)
        return outcome(pilot, duty, round(site.cod_n_ratio, 2))

    # Slow flow can miss the limit too, since the mixing air then takes its carbon.
    flows = [pumped.day_m3 * share for share in FLOW_SHARES]
    enough = next((n for n in range(0, len(flows), COARSE) if run(flows[n]).meets_limit), None)
    if enough is None:
        raise BadInput(
            f"by {pilot.path} ({label}), no tank reaches {site.limit_mg_l:g} mg/L with the pilot's "
            "mixing and dosing pump; mix more in that file, or raise ",
            (Option("cod_n_ratio"), " or ", Option("limit_mg_l")),
        )
    flow_m3_d, found = first_to_meet(flows[max(0, enough - COARSE + 1) : enough + 1], run)
    reactor_m3 = tank_m3 * site.flow_m3_d / flow_m3_d
    used_l_d = (found.dose_cod_mg_l - found.cod_mg_l) * site.flow_m3_d / site.stock_g_cod_l
    return Sized(label, reactor_m3, reactor_m3 * site.carriers.fill, used_l_d)
