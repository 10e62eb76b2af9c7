from rigfw.settings.table import Choice, Kind, Link, Number, Setting

KIND = Kind(
    "An alarm of your own. Its [switch] is a contact, or a threshold on a sensor.",
    (
        Link("switch", "switch", "What it watches", required=True),
        Choice("when", ("active", "inactive"), "The state of that switch that is wrong"),
        Number("delay_s", 0, 0, 86400, "s", "How long that must last"),
        Choice("severity", ("warning", "fault"), "A fault calls, and is down time in the report"),
        Setting("text", None, "What it says, and what to do", 80),
    ),
    most=8,
)
