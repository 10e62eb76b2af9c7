"""Every fault that the search tries, and the few that no fitted part can see."""

from collections.abc import Callable
from dataclasses import dataclass

from tests.scenarios.second_plant.build import DAY, HOUR, MINUTE, SECOND

# Each fault, with the range of its size where it has one. A switch that is stuck on or off catches
# when it next comes to that side. A cut or a short acts at once, and a loose wire comes and goes.
FAULTS = {
    **{
        f"{switch}:{mode}": None
        for switch in ("low", "high", "sump_low")
        for mode in ("stuck_on", "stuck_off", "cut", "shorted", "loose")
    },
    "high_high:stuck_off": None,
    "high_high:cut": None,
    "high_high:loose": None,
    "stop:cut": None,
    "stop:shorted": None,
    "air:stuck_on": None,
    "air:cut": None,
    "dosing:stuck_on": None,
    "dosing:cut": None,
    "ack:shorted": None,
    "ack:cut": None,
    "floats:iced": None,  # all three in the tank stay where they are
    "floats:slipped": (0.4, 2),  # the low float moves, so a stroke is this many batches
    "float_pipe:silted": (30 * SECOND, 5 * MINUTE),  # its lag
    "influent:dead": None,
    "influent:blocked": None,  # it turns, and gives nothing
    "influent:clogged": (0.2, 0.9),  # the share of its flow that is left
    "influent:welded": None,  # its relay, so the hard-wired guards still stop it
    "influent:contactor_welded": None,  # nothing stops it
    "influent:siphons": (100, 1000),  # L/h back into the sump while it rests
    "effluent:dead": None,
    "effluent:blocked": None,
    "effluent:clogged": (0.2, 0.9),
    "effluent:fast": (1.1, 1.8),  # someone has opened the hand valve
    "effluent:welded": None,
    "effluent:siphons": (100, 1500),  # L/h into the ditch while it rests
    "tank:leaks": (5, 1000),  # L/h
    "blower:dead": None,
    "blower:welded": None,
    "air_line:burst": None,
    "diffuser:blocked": None,
    "carbon:dead": None,
    "carbon:welded": None,
    "carbon:weak": (0.3, 0.9),  # the share of its flow
    "carbon:strong": (1.1, 1.6),
    "drum:dry": None,  # sooner than its count says
    "guard:dead": None,
    "guard:welded": None,
    "supply:cut": None,
    "supply:flickers": (5 * MINUTE, 4 * HOUR),  # the time from one short cut to the next
    "supply:sags": None,  # the controller restarts whenever a pump starts
}

LOOKS_LIKE_A_DROUGHT = ("sump_low:stuck_on", "sump_low:cut", "sump_low:loose")
# With one of these as well, a test stroke lifts no float, as in a drought.
BLINDS_THE_SUMP_TEST = (
    "floats:iced",
    "influent:dead",
    "influent:blocked",
    "low:stuck_on",
    "low:cut",
)
WELDED_PUMP = ("influent:welded", "influent:contactor_welded", "effluent:welded")


def max_duration_ms(fault):
    """A loose wire takes a step of the controller every few seconds, so it is kept short."""
    return 6 * HOUR if fault.endswith(":loose") else 10 * DAY


@dataclass(frozen=True)
class Unseen:
    excuses: str  # the checks that this fault may fail
    seen_by: str  # the part that would see it
    when: Callable = lambda build, fault: True


UNSEEN = {
    # A test stroke may draw air only every third day. And it tells nothing unless the pump works
    # and the tank stands at its low float or above.
    **{
        name: Unseen(
            "water",
            "a level sensor in the sump",
            when=lambda build, fault: fault.end - fault.wet_from < 4 * DAY or fault.during_refill,
        )
        for name in LOOKS_LIKE_A_DROUGHT
    },
    "carbon:weak": Unseen("dose", "a scale under the drum, or a nitrate probe"),
    "carbon:strong": Unseen("dose", "a scale under the drum"),
    "drum:dry": Unseen(
        "dose",
        "a flow switch in place of the current switch, or a float in the drum",
        when=lambda build, fault: not build.senses_flow,
    ),
    "diffuser:blocked": Unseen("mixing", "a flow switch in the air line, or an oxygen probe"),
    # `season start` allows a whole tank to be filled. Floats that freeze before the low one has
    # lifted look just like a tank that is still far down.
    "floats:iced": Unseen(
        "spill water",
        "a frost switch, or a level sensor",
        when=lambda build, fault: fault.during_refill,
    ),
}
