"""The path that `pilotrig.importing.inflow` had in release 0.1."""

from pilotrig.importing.inflow import read_inflow

__all__ = ["read_inflow"]
