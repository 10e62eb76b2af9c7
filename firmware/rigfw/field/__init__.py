"""Sensors and I/O modules: polling them without ever holding up the scan.

A probe's registers are in `settings.sensing`.
"""
