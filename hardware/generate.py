"""Writes the drawings, the tables and the door card from the board profiles, the recipe
drainage-unattended and parts.csv. With --check it only compares."""

import csv
import runpy
import sys
from pathlib import Path

import drawings
from plate import plate

from pilotrig.cabinet import circuits, lists
from pilotrig.cabinet.page import door_card
from pilotrig.rigfile import rigfile
from rigfw.hardware.boards import MODELS, profile, uses, wiring

HERE = Path(__file__).resolve().parent
DOCS = runpy.run_path(str(HERE.parent / "docs" / "generate.py"))
table = DOCS["table"]

# Where the GPIOs lie on a Pico's 40 pins: every fifth pin is a ground.
PICO_PINS = dict(enumerate(pin for pin in range(1, 30) if pin % 5 != 3)) | {26: 31, 27: 32, 28: 34}
NUMBERED = {
    "relay_pins": "relay",
    "input_pins": "input",
    "analog_in_pins": "analog input",
    "analog_out_pins": "analog output",
}
NAMED = {
    "bus_pins": ("host port TX", "host port RX", "host port direction"),
    "probe_pins": ("probe port TX", "probe port RX", "probe port direction"),
    "clock_pins": ("clock SDA", "clock SCL"),
    "one_wire_pin": ("1-Wire",),
    "jumper_pin": ("maintenance jumper",),
    "led_pin": ("status LED",),
}


def terminals(board):
    """(the list of pins, the terminal's number, its name, its GPIO)."""
    for key, word in NUMBERED.items():
        for n, pin in enumerate(board[key], 1):
            yield key, n, f"{word} {n}", pin
    for key, words in NAMED.items():
        for word, pin in zip(words, board[key], strict=False):
            yield key, 0, word, pin


def drainage_terminals(settings):
    used = {(pins, n): key.split(".")[1] for key, pins, n in uses(settings)}
    every = list(terminals(wiring(settings["board"])))
    rows = []
    for key, n, name, pin in every:
        shared = ", ".join(other for _, _, other, gpio in every if gpio == pin and other != name)
        use = f"`{used[key, n]}`" if (key, n) in used else ""
        rows.append((name, f"GP{pin}", PICO_PINS[pin], use, shared))
    return table(("Terminal", "GPIO", "Pico pin", "Drainage rig", "Shares its pin with"), rows)


def profiles():
    boards = [profile(model) for model in MODELS]
    rows = [("Board", *(board["title"] for board in boards))]
    rows.append(("Chip", *(" or ".join(f"RP{n}" for n in board["chips"]) for board in boards)))
    for key in boards[0]:
        if key not in ("title", "chips"):
            rows.append((f"`{key}`", *(_shown(key, board[key]) for board in boards)))
    return table(("`model`", *(f"`{model}`" for model in MODELS)), rows)


def _shown(key, value):
    if isinstance(value, tuple):
        return " ".join(map(str, value)) or "none"
    return f"{value / 1000:g}" if key == "full_scale_ma" else value


def parts():
    with (HERE / "parts.csv").open(encoding="utf-8", newline="") as file:
        listed = list(csv.DictReader(file))
    rows = []
    for group in dict.fromkeys(part["group"] for part in listed):
        own = [part for part in listed if part["group"] == group]
        rows.append(("", f"**{group}**", f"**{_cost_eur(own)}**", ""))
        rows += [(p["quantity"], p["part"], _cost_eur([p]), p["notes"]) for p in own]
    rows.append(("", "**In all**", f"**{_cost_eur(listed)}**", ""))
    return table(("Quantity", "Part", "€ together", "Notes"), rows)


def _cost_eur(listed):
    return round(sum(int(part["quantity"]) * float(part["eur_each"]) for part in listed))


def files():
    """{name: what it should hold}."""
    settings = rigfile.loads(rigfile.recipe_text("drainage-unattended")).settings
    cabinet = circuits.design(settings)
    blocks = {"parts": parts(), "pins": drainage_terminals(settings), "profiles": profiles()}
    blocks |= {name: table(*listed) for name, listed in lists.tables(cabinet).items()}
    pages = {
        page.name: DOCS["BLOCK"].sub(
            lambda found: found[1] + blocks[found[2]] + found[3], page.read_text(encoding="utf-8")
        )
        for page in sorted(HERE.glob("*.md"))
    }
    return pages | {
        "controller.svg": drawings.controller(settings),
        "control-circuit.svg": drawings.control_circuit(settings),
        "mains.svg": drawings.mains(settings, cabinet),
        "plate.svg": plate(cabinet),
        "process.svg": drawings.process(settings),
        "door-card.html": door_card(settings),
    }


def main():
    stale = {
        name: text
        for name, text in files().items()
        if not (HERE / name).exists() or (HERE / name).read_text(encoding="utf-8") != text
    }
    if stale and "--check" in sys.argv:
        sys.exit(f"stale in hardware/: {', '.join(stale)}. Run `make docs`.")
    for name, text in stale.items():
        (HERE / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
