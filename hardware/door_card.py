"""One printed page for the cabinet door, in the words of the console's and the alarms' tables."""

from html import escape

from rigfw.console.table import COMMANDS
from rigfw.control.alarm_table import ALARMS, FAULT

SHOWN_COMMANDS = "status why alarms ack mode run nitrate refill note calibrate selftest"
SHOWN_ALARMS = (
    "standstill stop high_high level_conflict high_missed low_missed level_rose level_fell "
    "fill_timeout empty_timeout not_running runs_on tube_out supply_dips drum_empty daily_cap "
    "safe_mode no_water drum_low drift lab_stale"
)
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>pilotrig: door card</title>
<style>
@page {{ margin: 10mm; }}
body {{ font: 9pt/1.25 Arial, "Liberation Sans", sans-serif; color: #111; background: white;
  max-width: 190mm; margin: auto; }}
h1 {{ font-size: 16pt; margin: 0 0 2mm; }}
h2 {{ font-size: 11pt; margin: 2.5mm 0 1mm; }}
p, ol {{ margin: 1mm 0; }}
table {{ border-collapse: collapse; width: 100%; }}
td {{ border-top: 0.2mm solid #bbb; padding: 0.25mm 1mm; vertical-align: top; }}
td:first-child, code {{ font: bold 9pt/1.25 "Liberation Mono", Consolas, monospace;
  white-space: nowrap; }}
.danger {{ border: 0.7mm solid #c01818; padding: 1.5mm 3mm; font-size: 10pt; }}
.fault {{ color: #c01818; }}
</style>
<h1>pilotrig: drainage reactor</h1>
<p>Site ______________________ &nbsp; Call ______________________ &nbsp;
Electrician ______________________</p>
<div class="danger">
<p><b>To stop everything, press the red stop switch.</b> Pumps start by themselves when it is
released, after a fault or a power cut, and after 12 hours in manual.
<b>Lock the main switch off before you reach in.</b></p>
<p><b>Never enter the tank or the sump:</b> their air can kill.
<b>Acid in the eyes or on skin:</b> rinse for 15 minutes, and call for medical help.</p>
</div>
<h2>At each visit</h2>
<ol>
<li>Plug in the USB cable and run <code>pilotrig console</code>, or any terminal.
Type <code>status</code>.</li>
<li>Lamp on? Type <code>alarms</code>, cure the cause, then <code>ack</code>.
A pump off? Type <code>why influent</code>.</li>
<li>Check that the floats hang free and the dosing tube is dry outside.
Compare the drum with <code>totals</code>.</li>
<li>Type <code>selftest high_high</code> and lift that float, then <code>selftest stop</code> and
press it: nothing else finds them stuck.</li>
<li>Take samples, and enter the latest result with <code>nitrate</code>.
Leave the rig in <code>mode auto</code>.</li>
</ol>
<h2>Commands: <code>help</code> lists all</h2>
<table>
{commands}
</table>
<h2>Alarms: <span class="fault">a fault stops something</span>, a warning does not</h2>
<table>
{alarms}
</table>
</html>
"""


def page():
    known = {name: (f"{name} {arguments}", does) for name, arguments, _, does in COMMANDS}
    commands = [_row(*known[name]) for name in SHOWN_COMMANDS.split()]
    alarms = [
        _row(name, ALARMS[name][2].replace("{}", "NAME"), ALARMS[name][1] == FAULT)
        for name in SHOWN_ALARMS.split()
    ]
    return PAGE.format(commands="\n".join(commands), alarms="\n".join(alarms))


def _row(name, text, fault=False):
    style = ' class="fault"' if fault else ""
    return f"<tr><td{style}>{escape(name.strip())}</td><td>{escape(text)}</td></tr>"
