from rigfw.settings.dosing import PUMP, check_pump
from rigfw.settings.table import Kind, Link, Number

KIND = Kind(
    "The carbon doser: volume x nitrate x COD/N / stock strength.",
    PUMP
    + (
        Number("cod_n_ratio", 8, 0, 30, "g/g", "COD dosed per nitrate-N", 2, 5),
        Number("stock_g_cod_l", 1300, 1, 3000, "g/L", "The strength of the stock", 0, 6),
        Link("influent_sensor", "sensor", "Nitrate-N coming in, in place of the lab value"),
        Link("oxygen_sensor", "sensor", "Oxygen coming in, in place of the lab value"),
        Link("effluent_sensor", "sensor", "Nitrate-N going out, which trims the dose"),
        Number("target_mg_l", 1, 0.1, 100, "mg N/L", "The effluent nitrate to trim for", 2, 7),
        Number("trim_up_pct", 30, 0, 300, "%", "The most that the trim may add", 0, 8),
        Number("trim_down_pct", 50, 0, 95, "%", "The most that the trim may take off", 0, 9),
        Number("trim_lab_pct", 70, 0, 95, "%", "The same, while the dose rests on the lab value"),
        Number("trim_m3", 15, 0.1, 100000, "m3", "The volume dosed, which paces the trim", 1),
        Number("half_removal_h", 0, 0, 240, "h", "Retention that removes half, at 10 C", 1),
        Number("spare_cod_mg_l", 0, 0, 200, "mg/L", "COD dosed beyond the need", 0, 10),
        Link("temperature_sensor", "sensor", "Water temperature, for the ratio to follow"),
        Number("cold_pct_c", 3.7, 0, 10, "%/C", "More ratio for each degree below 10 C", 1),
        Link("mixed_by", "output", "What mixes the tank, if not the output of [timer.mixing]"),
        Number("unmixed_pct", 10, 0, 100, "%", "The share dosed while that does not run"),
    ),
    drives=("carbon",),
    base=140,
    check=check_pump,
)
