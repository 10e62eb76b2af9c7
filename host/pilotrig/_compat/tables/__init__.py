"""What release 0.1 offered for reading tables, by way of `pilotrig.importing`."""
