"""What a season cost, from the drums and the meter down to a kilogram of nitrogen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from pilotrig.analysis.site import Site

YEAR_D = 366
MIN_SEASON_D = 90


@dataclass(frozen=True)
class Costs:
    """Money is in `currency`. A figure is None when something that it rests on is not known."""

    currency: str
    stock: dict[str, float | None]  # by doser, for the period
    energy: float | None  # for the period
    seasons: float  # how many years' running the period stands for
    upkeep: float | None  # this and the rest are for one year
    running: float | None
    capital: float | None
    annual: float | None
    per_kg_n: float | None
    missing: list[str]  # the [site] settings that would complete the figures
    per_kg_no3_n: float | None = None  # nitrate alone, even if it only became nitrite


def annuity(investment: float, years: float, interest_pct: float) -> float:
    """The equal yearly payment that repays an investment with its interest."""
    rate = interest_pct / 100
    return investment * rate / (1 - (1 + rate) ** -years) if rate else investment / years


def price_key(doser: str) -> str:
    return "carbon_per_l" if doser == "carbon" else "chemical_per_l"


def costs(
    site: Site,
    days: float,
    stock_l: Mapping[str, float],
    energy_kwh: float | None,
    removed_kg: float | None,
    no3_removed_kg: float | None = None,
    parked_days: float = 0.0,
) -> Costs:
    """Without `site.season_d`, each year that the period has begun counts as one whole season;
    but a few weeks cannot pass for one, and get no yearly figures."""
    whole = days >= MIN_SEASON_D or bool(site.season_d and days)
    years = max(1, math.ceil((days + parked_days) / YEAR_D))
    seasons = days / site.season_d if site.season_d and days else years
    stock = {name: _priced(used, getattr(site, price_key(name))) for name, used in stock_l.items()}
    energy = _priced(energy_kwh, site.energy_per_kwh)
    consumed = _sum(energy, *stock.values())
    running = _sum(
        None if consumed is None or not whole else consumed / seasons, site.upkeep_per_year
    )
    capital = None
    if site.investment and site.life_years:
        capital = annuity(site.investment, site.life_years, site.interest_pct)
    annual = _sum(running, capital)
    per_kg_n, per_kg_no3_n = (
        annual * seasons / kg if annual and kg and kg > 0 else None
        for kg in (removed_kg, no3_removed_kg)
    )
    needed = sorted({price_key(name) for name, used in stock_l.items() if used})
    needed += ["energy_per_kwh", "upkeep_per_year", "investment", "life_years"]
    needed += [] if whole else ["season_d"]
    missing = [key for key in needed if getattr(site, key) is None]
    yearly = site.upkeep_per_year, running, capital, annual
    return Costs(site.currency, stock, energy, seasons, *yearly, per_kg_n, missing, per_kg_no3_n)


def _priced(amount: float | None, price: float | None) -> float | None:
    if amount == 0:
        return 0.0
    return None if amount is None or price is None else amount * price


def _sum(*parts: float | None) -> float | None:
    known = [part for part in parts if part is not None]
    return sum(known) if len(known) == len(parts) else None
