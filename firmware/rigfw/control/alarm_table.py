"""Every alarm: name -> (code, severity, what it means and what to check).

A code is in stored records and is a bit in the input registers: never change or reuse one.
A fault stops something; a warning stops nothing. `{}` stands for the channel concerned.
"""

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
    "frost": (9, FAULT, "Frost: pumps are held and mixing goes on. Check pipes and drums."),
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
                    "Check the high float or the level sensor."),
    "level_rose": (16, FAULT, "The level rose with the influent pump off. "
                   "Check for a welded relay, a siphon or a stuck float."),
    "level_fell": (17, FAULT, "The level fell with the effluent pump off. "
                   "Check for a siphon, a leak, a welded relay or a stuck float."),
    "fill_timeout": (18, FAULT, "The tank did not fill. Check the influent pump, the floats or the "
                     "level sensor, and for a leak. Pumps start by themselves."),
    "empty_timeout": (19, FAULT, "The tank did not empty. Check the effluent pump, its valve, and "
                      "the floats or the level sensor. Pumps start by themselves."),
    "drift": (20, WARNING, "The {} pump no longer takes its usual time. Check it, its pipe and "
              "the floats. If the change is meant, relearn."),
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
    "low_missed": (32, FAULT, "The water passed the low level unseen, so emptying goes by time. "
                   "Check the low float or the level sensor."),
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
}
# fmt: on
