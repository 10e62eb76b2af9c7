"""Fitting the plant model to a pilot's own season, and asking the fitted model questions."""
