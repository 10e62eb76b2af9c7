"""What the blocks and the scan tell each other."""

from rigfw.control.outputs import AUTO

DRY_S = 6 * 3600  # a shorter wait for water is part of treating


class Flags:
    def __init__(self) -> None:
        self.mode = AUTO
        self.season_ended = False  # water earns no doses and no samples
        self.dry_s = 0  # for how long the sump has been low
        self.again = False  # something has changed, so step again at once
        self.save_wanted = False  # the state should go to flash
        self.saves = 0  # how often it has. A dose waits for this to count up

    def saved(self) -> None:
        self.saves += 1
        self.save_wanted = False
