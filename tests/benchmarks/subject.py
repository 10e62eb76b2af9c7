"""The emulated rig that the benchmarks on the chip share: one recipe, started once."""

import functools

from pilotrig.rigfile import rigfile
from tests.benchmarks.load import Load
from tests.emulator import memory
from tests.emulator.rig import Rig, installed
from tests.support.simulated_rig import recipe

NOTES = 600  # in the journal, so that a search has something to go through


class Subject:
    def __init__(self, uf2, name):
        self.name = name
        self.rig = rig = Rig(uf2, self.text(), installed(uf2, self.text(), NOTES))
        self.chip = rig.image.chip
        memory.watch_collections(rig)
        rig.wait_for_start()
        self.start_s = rig.us / 1e6
        rig.wait_for_influent()
        rig.run_ms(500)
        self.start_stack_bytes = rig.take_stack_depth()
        self._pumping = rig.save()

    def text(self, **values):
        return recipe(self.name, **values)

    def settings(self, **values):
        return rigfile.loads(self.text(**values)).settings

    def pumping(self):
        """The rig as it was soon after its influent pump first came on, before any visitor."""
        self.rig.restore(self._pumping)
        return self.rig

    @functools.cached_property
    def load(self):
        return Load(self.pumping(), self.settings(rig__sample_min=10))
