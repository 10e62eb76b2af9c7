"""The layout of the mounting plate, to scale. A width is an allowance, and no maker's figure."""

from sheet import GREY, RED, WATER, Sheet

from pilotrig.cabinet.lists import natural

PLATE_MM = 550, 750
DUCT_MM, PITCH_MM, MARGIN_MM = 40, 140, 5
PER_UNIT = 30  # mm
MAINS, LOW = "#fbe3e0", "#e1edfa"
# From the top down. Mains keeps to the lower rails and the left duct.
RAILS = (
    ("controller", "resistor", "interface"),
    ("fuse", "caller"),
    ("contactor", "motor"),
    ("mains",),
)
WIDTHS_MM = {"resistor": 6, "interface": 16, "fuse": 10, "contactor": 45, "motor": 45, "mains": 36}
OWN_WIDTHS_MM = {"A1": 180, "A2": 90, "A3": 130, "A4": 30, "G1": 45, "G2": 25}
TERMINAL_MM, SPARE_TERMINALS = 6, 2


def plate(cabinet):
    width, height = PLATE_MM
    sheet = Sheet(f"The plate, {width} × {height} mm", 0, height / PER_UNIT + 1.5)
    note = "Red is mains, and blue is 24 V or less. The widths are allowances: measure your parts."
    sheet.text(0, height / PER_UNIT + 0.8, note, "left", GREY)
    _box(sheet, 0, 0, width, height, "", "white")
    for x, fill in ((MARGIN_MM, MAINS), (width - MARGIN_MM - DUCT_MM, LOW)):
        _box(sheet, x, MARGIN_MM, DUCT_MM, height - 2 * MARGIN_MM, "duct", fill, GREY)
    rows = [_devices(cabinet, kinds) for kinds in RAILS] + [_terminals(cabinet)]
    rows[1] += [("X0: G1, +24, RUN,\n0V, GND, 3V3", 150, LOW)]
    for number, row in enumerate(rows):
        _rail(sheet, height - MARGIN_MM - number * PITCH_MM, row, MAINS if number > 2 else LOW)
    sheet.text(0, -0.6, "Mains glands below X1, the others below X2 to X4.", "left", GREY)
    door = "In the door: the stop switch, the button and the status LED. On the roof: the lamp and"
    sheet.text(
        0, -1.1, door + "\nthe antennas. The heater E1 goes low on the left wall.", "left", GREY
    )
    return sheet.svg()


def _devices(cabinet, kinds):
    row = []
    for kind in kinds:
        labels = sorted((d.label for d in cabinet.devices if d.kind == kind), key=natural)
        fill = MAINS if kind in ("contactor", "motor", "mains") else LOW
        if kind in ("resistor", "interface", "fuse"):  # too narrow for a label each
            row.append((f"{labels[0]}\nto\n{labels[-1]}", WIDTHS_MM[kind] * len(labels), fill))
        else:
            row += [(label, OWN_WIDTHS_MM.get(label) or WIDTHS_MM[kind], fill) for label in labels]
    return row


def _terminals(cabinet):
    strips = sorted(core.partition(":")[0] for cable in cabinet.cables for core in cable.cores)
    row = [("X0: L,\nN, PE", 72, MAINS)]
    for strip in dict.fromkeys(strips):
        mm = TERMINAL_MM * (strips.count(strip) + SPARE_TERMINALS)
        row.append((strip, mm, MAINS if strip == "X1" else LOW))
    return row


def _rail(sheet, top, row, duct_fill):
    """A duct, and the parts below it. The last duct is parted where the mains terminals end."""
    x = left = 2 * MARGIN_MM + DUCT_MM
    room = PLATE_MM[0] - 2 * left
    if sum(mm for _, mm, _ in row) > room:
        raise ValueError(f"the rail with {row[0][0]} is too short; choose a larger plate")
    low_mm = sum(mm for _, mm, fill in row if fill == LOW) if duct_fill == MAINS else room
    mains_mm = room if not low_mm else sum(mm for _, mm, f in row if f == MAINS) * (low_mm < room)
    for start, mm, fill in ((left, mains_mm, MAINS), (left + mains_mm, room - mains_mm, LOW)):
        if mm:
            _box(sheet, start, top - DUCT_MM + 10, mm, DUCT_MM - 10, "duct", fill, GREY)
    _box(sheet, left, top - 102, room, 35, "", "#d9dde1", GREY)
    for label, mm, fill in row:
        _box(sheet, x, top - 130, mm, 90, label, fill, RED if fill == MAINS else WATER)
        x += mm


def _box(sheet, x, y, width, height, label, fill, color="#111111"):
    x, y, width, height = (mm / PER_UNIT for mm in (x, y, width, height))
    sheet.box(x, y, x + width, y + height, fill, color)
    if label:
        middle = y + height / 2 + 0.21 * label.count("\n")
        sheet.text(x + width / 2, middle, label, color=GREY if label == "duct" else "#111111")
