from rigfw.settings.sections import MAX_TANKS as MAX_TANKS
from rigfw.settings.table import Choice, Kind, Number, Setting

KIND = Kind(
    "What the season report needs and control does not. 0 means not known: the report then "
    "leaves out what rests on it.",
    (
        Choice(
            "process",
            ("auto", "denitrification", "nitrification", "combined", "anammox", "phosphorus"),
            "What the rig is for; auto tells it from the results",
        ),
        Number("carrier_m2", 0, 0, 10000000, "m2", "Carrier surface, if there is one tank", 1),
    )
    + tuple(
        Number("tank%d_m2" % n, 0, 0, 10000000, "m2", "Carrier surface in one tank of a series", 1)
        for n in range(1, MAX_TANKS + 1)
    )
    + (
        Number("recycle_from", 0, 0, MAX_TANKS, "", "The tank whose water returns to the first"),
        Number("volume_m3", 0, 0, 100000, "m3", "The water in all tanks, if not cycle.tank_l", 2),
        Number("nitrate_limit_mg_l", 11.3, 0, 500, "mg N/L", "The limit for the effluent", 2),
        Setting("currency", "EUR", "The currency of all prices", 8),
        Number("carbon_per_l", 0, 0, 100000, "", "The price of a litre of carbon stock", 4),
        Number("chemical_per_l", 0, 0, 100000, "", "The price of a litre of any other stock", 4),
        Number("energy_per_kwh", 0, 0, 100000, "", "The price of a kWh", 4),
        Number("upkeep_per_year", 0, 0, 1000000000, "", "Spare parts and maintenance"),
        Number("investment", 0, 0, 1000000000, "", "What the rig cost to build"),
        Number("life_years", 0, 0, 100, "", "The years over which that is written off"),
        Number("interest_pct", 0, 0, 50, "%", "The interest on it; here 0 means none", 2),
        Number("season_d", 0, 0, 366, "d", "Days run in a year; 0 if a report covers them all"),
    ),
)
