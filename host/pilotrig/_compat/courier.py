"""The names that `pilotrig.logger.sender` had in release 0.1."""

from pilotrig.logger.sender import FIRST_RETRY_S, Outlet, Sender
from pilotrig.logger.sender import MAX_RETRY_S as LONGEST_RETRY_S

__all__ = ["FIRST_RETRY_S", "LONGEST_RETRY_S", "Courier", "Outlet"]


class Courier(Sender):
    bring = Sender.note
