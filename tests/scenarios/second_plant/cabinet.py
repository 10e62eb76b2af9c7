"""The only way from the second plant to the controller: contacts in, and relays out."""

import functools
import pickle
import tomllib

from pilotrig.rigfile import rigfile
from rigfw.control.controller import Controller

MAX_STEP_MS = 3_600_000
MAX_STEPS_AT_ONCE = 100


def recipe(name="drainage-unattended"):
    return rigfile.recipe_text(name)


@functools.cache
def _settings(text):
    return rigfile.loads(text).settings


class Cabinet:
    def __init__(self, text):
        self.rig_file = tomllib.loads(text)
        self._settings = _settings(text)
        self._flash = None
        self._controller = None
        self._closed_inputs = functools.cache(self._closed_inputs)
        self._closed_relays = functools.cache(self._closed_relays)

    def _closed_inputs(self, active):
        return sum(
            1 << switch["input"] - 1
            for name, switch in self.rig_file["switch"].items()
            if (name in active) == (switch["contact"] == "no")
        )

    def _closed_relays(self, bits):
        outputs = self.rig_file["output"].items()
        return frozenset(name for name, output in outputs if bits >> output["relay"] - 1 & 1)

    def power_on(self):
        self._controller = Controller(self._flash and pickle.loads(self._flash))
        self._controller.configure(self._settings)

    def power_off(self):
        self._controller = None

    def step(self, dt_ms, active):
        """Returns the names of the closed relays, and how long they may be left alone."""
        controller, closed = self._controller, self._closed_inputs(active)
        for _ in range(MAX_STEPS_AT_ONCE):
            wake_ms = controller.step(dt_ms, closed)
            dt_ms = 0
            if controller.annunciator.pressed:
                controller.annunciator.pressed, wake_ms = False, 0
                controller.acknowledge()
            if controller.save_wanted:
                self._flash = pickle.dumps(controller.save())
                controller.saved()
                controller.batches_ended.clear()
            elif wake_ms:
                return self._closed_relays(controller.relays), min(wake_ms, MAX_STEP_MS)
        raise AssertionError("The controller keeps asking to be stepped at once.")

    # What a person can say

    def acknowledge(self):
        self._controller.acknowledge()

    def end_season(self):
        self._controller.season.end(self.rig_file["cycle"]["tank_l"])

    def start_season(self):
        self._controller.season.start(0, 0)

    def alarms(self):
        """For traces and messages, and never for a verdict."""
        if self._controller is None:
            return ["no power"]
        active = [alarm for alarm in self._controller.alarms.all if alarm.active]
        return [f"{a.name}({a.subject})" if a.subject else a.name for a in active]
