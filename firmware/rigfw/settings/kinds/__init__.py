"""The table of settings: one module per kind of section, loaded when a rig uses it."""

from rigfw.settings.sections import KINDS

__all__ = ["KINDS"]
