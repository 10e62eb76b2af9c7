"""The Python API. Its users take the names from `pilotrig` itself."""
