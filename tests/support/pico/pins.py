"""The pins of a fake Pico that is wired as the drainage recipe is."""

RELAYS = range(14, 22)
STOP, JUMPER = 11, 22
RUNNING = {STOP: 0}  # the stop switch is closed until it is pressed


def relay_levels(pico):
    return {level for pin, level in pico.events("pin") if pin in RELAYS}
