"""Rig files that grow by one kind of section at a time, for the benchmark `capacity`."""

PUMP = "pump_ml_min = 10, daily_cap_l = 1"
FLOW = "flow_l_h = 100, pump_l_h = 1000"
SWITCHES = ("low", "high", "high_high", "sump_low", "stop")
OUTPUTS = ("influent", "effluent", "o1", "o2", "o3", "o4", "o5", "o6")
SMALLEST = ["format = 1", "site = { carrier_m2 = 100 }", "water = { nitrate_mg_l = 30 }"]


def numbered(lines, numbers):
    return [line.replace("#", str(n)) for n in numbers for line in lines]


def one_then_three(*lines):
    return [numbered(lines, [1]), numbered(lines, [2, 3])]


def doser(section, output, relay, keys=""):
    return [[f"{section} = {{ {PUMP}{keys} }}", f"output.{output} = {{ relay = {relay} }}"]]


# kind: the lines of each of its steps. Every step keeps the lines of those before it.
COMMON = {
    "switch": [[f"switch.{name} = {{ input = {n} }}" for n, name in enumerate(SWITCHES, 1)]],
    "output": [
        ['board = { relay_pins = "21 20 19 18 17 16 15 14 13 6 22", jumper_pin = "none" }']
        + [f"output.{name} = {{ relay = {n} }}" for n, name in enumerate(OUTPUTS, 1)]
    ],
    "sensor": one_then_three('sensor.s# = { measures = "oxygen", source = "y504", address = # }'),
    "alarm": [
        ['alarm.a1 = { switch = "low", text = "The first alarm of ones own." }'],
        ['alarm.a2 = { switch = "low", text = "The second alarm of ones own." }'],
    ],
    "timer": one_then_three('timer.t# = { output = "o#" }'),
}
# A rig takes in water one way only, and all of these would not fit an RP2040 together.
BRANCHES = (
    {
        "module": one_then_three(
            "module.m# = { address = 2# }", 'output.far# = { module = "m#", analog = 1 }'
        ),
        "loop": one_then_three(
            'loop.l# = { sensor = "s#", output = "far#", setpoint = 2, band = 4, fallback_pct = 0 }'
        ),
        "swing": [['swing.zone = { air = "far1", mixer = "o4", cold = "low" }']],
        "sampler": [
            ['sampler.a = { output = "o5", every_min = 60 }'],
            ['sampler.b = { output = "o6", every_min = 60 }'],
        ],
    },
    {
        "feed": [[f"feed = {{ {FLOW} }}"]],
        "pacer": [['pacer.recycle = { output = "o4", ratio = 2, pump_l_h = 1000 }']],
        "carbon": doser("carbon", "carbon", 9),
        "phosphorus": doser("phosphorus", "phosphorus", 10),
        "doser": doser(
            "doser.iron",
            "iron",
            11,
            ", load_mg_l = 4, load_g_mol = 31, molar_ratio = 1, stock_g_mol = 162, stock_pct = 40",
        ),
    },
    {
        "cycle": [["cycle = { batch_l = 1000 }"]],
        "wired": [
            [
                'sensor.a = { measures = "level", source = "4-20ma", analog = 1, at_20ma = 100 }',
                'sensor.b = { measures = "temperature", source = "ds18b20" }',
                'sensor.c = { measures = "flow", source = "pulse", input = 6, pulses_per_l = 1 }',
            ]
        ],
    },
    {
        "sequence": [[f"sequence = {{ {FLOW} }}", "phase.p1 = { order = 1, time_min = 10 }"]],
        "phase": [numbered(['phase.p# = { order = #, time_min = 10, runs = "o4" }'], range(2, 6))],
    },
)
