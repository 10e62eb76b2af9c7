"""The path that `pilotrig.importing.importer` had in release 0.1."""

from pilotrig.importing.importer import MOST_LISTED, import_file, summary_lines

__all__ = ["MOST_LISTED", "import_file", "summary_lines"]
