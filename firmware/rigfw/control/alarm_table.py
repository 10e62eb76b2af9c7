"""Every alarm: name -> (code, severity, what it means and what to check).

A code is in stored records and is a bit in the input registers: never change or reuse one.
A fault opens the `healthy` contact; a warning does not. `{}` stands for the channel concerned.
"""

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

FAULT = "fault"
WARNING = "warning"
FIRST_PROCESS_CODE = 8  # those below concern the controller itself, whatever the settings

# fmt: off
ALARMS = {
    "no_settings": (0, FAULT, "The rig has no usable settings. Push a rig file."),
    "safe_mode": (1, FAULT, "The firmware keeps failing, so outputs stay off. It tries again by "
                  "itself. Read the log; restart tries at once."),
    "crashed": (2, WARNING, "The firmware failed or hung, and restarted. Read the log."),
    "state_unsaved": (3, FAULT, "The flash cannot be written, so dosing is held. "
                      "Collect the journal and replace the controller."),
    "state_lost": (4, FAULT, "Totals were lost, so dosing is held for a day. Check the drums."),
    "service_failed": (5, WARNING, "The {} failed; control goes on. Read the log."),
    "clock_unset": (6, WARNING, "The clock is not set. Set it, and check its battery."),
    "not_auto": (7, WARNING, "The rig has been out of auto for two hours. Set mode auto."),
    "stop": (8, FAULT, "The stop switch is pressed, or its wire is cut."),
    "frost": (9, WARNING, "Frost: pumps are held and mixing goes on. Check pipes and drums."),
    "high_high": (10, FAULT, "The water is at the high-high float, or its wire is cut. "
                  "Check the level, the high float and the influent relay."),
    "chatter": (11, FAULT, "Switch {} keeps flickering, so it counts as active. "
                "Check the float and its terminals."),
    "sensor_bad": (12, WARNING, "Sensor {} gives no good reading. Check its cable, and clean it."),
    "ran_too_long": (13, FAULT, "{} reached its longest run. It rests, then runs again. "
                     "Check it and max_on_min."),
    "level_conflict": (14, FAULT, "The level reads both low and high, so both pumps are off. "
                       "Free the stuck float or mend its wire."),
    "high_missed": (15, FAULT, "The water passed the high level unseen, so fills go by time. "
                    "Check the high float or the level sensor, and batch_l."),
    "level_rose": (16, FAULT, "The level rose with the influent pump off. "
                   "Check for a welded relay, a siphon or a stuck float."),
    "level_fell": (17, FAULT, "The level fell with the effluent pump off. "
                   "Check for a siphon, a leak, a welded relay or a stuck float."),
    "fill_timeout": (18, FAULT, "The tank did not fill. Check the influent pump, and for a leak. "
                     "See that the floats are free before you acknowledge: that refills the tank."),
    "empty_timeout": (19, FAULT, "The tank did not empty. Check the effluent pump, its valve, and "
                      "the floats or the level sensor. Pumps start by themselves."),
    "drift": (20, WARNING, "The {} pump does not take its commissioned time. Check it, its pipe "
              "and the floats. If the change is meant, relearn."),
    "priming": (21, WARNING, "The low float has not lifted yet. That is usual for an empty tank; "
                "otherwise check the influent pump."),
    "no_water": (22, WARNING, "The sump has been low for days. If it has water, check its float."),
    "drum_low": (23, WARNING, "The {} drum is running low. Fill it, then enter refill."),
    "drum_empty": (24, FAULT, "The {} drum is empty, so dosing has stopped. "
                   "Fill it, then enter refill."),
    "daily_cap": (25, FAULT, "{} has reached its daily cap. Check the dose settings and the cap."),
    "dose_short": (26, WARNING, "The {} pump cannot deliver the dose in time. "
                   "Calibrate it, or fit a larger one."),
    "dose_fallback": (27, WARNING, "{} is dosed without a probe that it should have. "
                      "Check the probes and the lab values."),
    "lab_stale": (28, WARNING, "The dose rests on an old lab value. Enter a new nitrate result."),
    "loop_fallback": (29, WARNING, "{} runs on its fallback. Check its sensor."),
    "phase_timeout": (30, WARNING, "Phase {} ended on its time-out. Check its pump and sensor."),
    "module_lost": (31, FAULT, "Module {} does not answer, so what depends on it is stopped. "
                    "Check its power and the probe bus."),
    "low_missed": (32, FAULT, "The low level was not reached, so emptying goes by time. "
                   "Check the low float or the level sensor, and the effluent pump."),
    "standstill": (33, FAULT, "There is water, and the rig does not treat it. "
                   "Enter why to see what holds the pumps."),
    "supply_dips": (34, FAULT, "The power keeps failing soon after a start, so the motors rest "
                    "between tries. Check the supply, and the motors' current."),
    "not_running": (35, FAULT, "{} is on, but does not run. "
                    "Check its fuse, its motor and its feedback contact."),
    "runs_on": (36, FAULT, "{} is off, but runs. Check for a welded relay or contactor, "
                "and its feedback contact."),
    "guard_failed": (37, FAULT, "{} runs with its guard open. Replace the guard's contactor."),
    "tube_out": (38, FAULT, "The {} tube was left out, so it does not dose. "
                 "Put it back, and say so with calibrate."),
    "own_warning": (39, WARNING, "{}"),
    "own_fault": (40, FAULT, "{}"),
    "starved": (41, FAULT, "The influent pump gets too little water, so it is rested. "
                "Check that the sump float can drop, and the pump."),
    "wrong_batch": (42, FAULT, "The fill and emptying times say that a batch is not batch_l. "
                    "Check the floats, then calibrate batch. If both pumps changed, relearn."),
    "slow_pumps": (43, FAULT, "The pumps are too slow. Clean them, and look for a leak. "
                   "If the change is meant, relearn."),
    "sump_float": (44, FAULT, "The sump float reads low, but there is water. "
                   "Free the float, or mend its wire."),
    "dry_spell": (45, FAULT, "The sump has been low for too long. "
                  "Check its float, or end the season."),
    "unmixed": (46, FAULT, "{} has hardly run. Enter why, and check the probe that holds it."),
    "wrong_dose": (47, FAULT, "The {} dose does not follow the water. "
                   "Enter why, and check the pump's size."),
    "low_removal": (48, FAULT, "Little of what {} shows is removed. "
                    "Check the drum, the dose, the mixing and the probes."),
    "no_heat": (49, FAULT, "{} does not warm its probe, so it runs a third of the time at most. "
                "Check both."),
    "no_flow": (50, FAULT, "Meter {} shows little of the pump's flow. Check both."),
    "contact_failed": (51, FAULT, "The contact of {} is closed with both relays open, so it is "
                       "ignored. Free it. If the pump does run, switch it off."),
}

# The figure seen and the figure expected. They end the first sentence.
FIGURES = {
    "drift": "%d s, expected %d s",
    "standstill": "none for %d min, where %d min is the longest hold",
    "starved": "%d L/h, expected %d L/h",
    "wrong_batch": "about %d L, expected %d L",
    "slow_pumps": "a batch takes %d s, expected %d s",
    "sump_float": "tests found up to %d L, and a low sump holds under %d L",
    "dry_spell": "%d days, with a limit of %d",
    "unmixed": "%d min, expected at least %d min",
    "wrong_dose": "%d mL, expected %d mL",
    "low_removal": "%d %%, expected at least %d %%",
    "no_heat": "by %d tenths of a degree, expected at least %d",
    "no_flow": "%d L/h, expected %d L/h",
}

# Faults under which the water is still moved, mixed and dosed.
TREATING_GOES_ON = (
    "chatter", "high_missed", "low_missed", "level_rose", "level_fell", "runs_on", "guard_failed",
    "own_fault", "starved", "wrong_batch", "slow_pumps", "contact_failed",
)

# Why a rig does not treat: the supervisor's verdict -> (name, the words after "because")
VERDICTS = {
    2: ("not_auto", "the rig is not in auto"),
    3: ("parked", "the season has ended"),
    4: ("frost", "frost holds the pumps"),
    5: ("dry", "the sump is low"),
    6: ("fault", "of the fault "),
}
# fmt: on


def describe(name: str, subject: str, seen: int | None = None, expected: int | None = None) -> str:
    """What an alarm means, its figures if it has any, and what to check."""
    text = ALARMS[name][2]
    if seen is not None and name in FIGURES:
        fact, _, cure = text.partition(". ")
        text = "%s: %s. %s" % (fact, FIGURES[name] % (seen, expected), cure)
    return text.replace("{}", subject)


def words_of(alarm: "Any") -> str:
    return describe(alarm.name, alarm.subject, alarm.seen, alarm.expected)


def why_not_treating(verdict: int, halting: "Any") -> tuple[str, str]:
    """The verdict's name, and the words that follow "because". `halting` is an alarm, or None."""
    name, words = VERDICTS[verdict]
    if name == "fault" and halting:
        words += (halting.name + " " + halting.subject).strip()
    return name, words
