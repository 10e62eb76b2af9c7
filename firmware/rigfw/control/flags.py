"""What the blocks and the scan tell each other."""

from rigfw.control.outputs import AUTO


class Flags:
    def __init__(self) -> None:
        self.mode = AUTO
        self.season_ended = False  # water earns no doses and no samples
        self.again = False  # something has changed, so step again at once
        self.save_wanted = False  # the state should go to flash
        self.saves = 0  # how often it has. A dose waits for this to count up

    def saved(self) -> None:
        self.saves += 1
        self.save_wanted = False
