"""The season report: one HTML file, and the same figures as JSON."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import groupby

from pilotrig.analysis import caveats
from pilotrig.analysis.findings import Finding, findings
from pilotrig.analysis.history import History, moment
from pilotrig.analysis.loads import REACH_D, Water
from pilotrig.analysis.rates import LIMITING_MG_L
from pilotrig.analysis.season import Season, summarise
from pilotrig.analysis.site import site_of
from pilotrig.analysis.sizing import DESIGN_COD_PER_NITRATE
from pilotrig.errors import BadInput
from pilotrig.plural import counted
from pilotrig.web import words
from pilotrig.web.plots import Mark


@dataclass(frozen=True)
class Report:
    season: Season
    water: Water
    findings: list[Finding]
    marks: list[Mark]
    assumptions: list[str]
    missing: list[str]

    def summary(self) -> str:
        """A few lines for the terminal."""
        season = self.season
        figures = (
            (season.treated_m3, "m³ treated"),
            (season.n_removed_kg, "kg N removed"),
            (season.costs.per_kg_n, f"{season.costs.currency} per kg N"),
        )
        known = [f"{words.figure(value)} {what}" for value, what in figures if value is not None]
        rig = season.rig + " (simulated)" * season.simulated
        lines = [f"{rig}: {', '.join(known) or 'no loads are known'}"]
        lines += [f"  Found: {finding.title}" for finding in self.findings]
        return "\n".join(lines + [f"  Left out: {line}" for line in self.missing])

    def json(self) -> str:
        rest = {
            "findings": [asdict(finding) for finding in self.findings],
            "marks": [asdict(mark) for mark in self.marks],
            "assumptions": self.assumptions,
            "missing": self.missing,
        }
        return json.dumps(asdict(self.season) | rest, indent=2, default=datetime.isoformat)

    def html(self) -> str:
        # The JSON needs no optional package.
        from pilotrig.web.page import render_alone
        from pilotrig.web.report_plots import report_plots

        return render_alone(
            "report.html",
            report=self,
            season=self.season,
            unknown_nitrite=caveats.unknown_nitrite(self.season, self.water),
            site=site_of(self.water.history.settings),
            plots=report_plots(self.season, self.water, self.marks),
            rules={"reach_d": REACH_D, "cod_n": DESIGN_COD_PER_NITRATE, "limiting": LIMITING_MG_L},
        )


def make_report(history: History) -> Report:
    if history.first is None and not history.undated_totals:
        if bad := history.bad_values.total():
            raise BadInput(
                f"{history.rig} has nothing to report on but {counted(bad, 'impossible value')}. "
                "Check the file's units, and import it again with --replace"
            )
        raise BadInput(
            f"there are no samples or results of {history.rig} to report on. "
            "`log` or `import` some, or check --from and --to"
        )
    water = Water(history)
    season = summarise(water)
    return Report(
        season,
        water,
        findings(season, water),
        _marks(history),
        list(caveats.assumptions(season, water)),
        list(caveats.missing(season, water)),
    )


def _marks(history: History) -> list[Mark]:
    """Notes, and the settings changed within the period; not those that set the rig up."""
    found = [(time, "note", text) for time, text in history.notes]
    first, last = history.first or 0, history.last or 0
    changes = (change for change in history.changes if first < change.time <= last)
    for time, group in groupby(changes, lambda change: change.time):
        together = list(group)
        routine = all(change.key.startswith("water.") for change in together)
        text = "; ".join(words.change(c.key, c.old, c.new) for c in together)
        found.append((time, "lab value" if routine else "setting", text))
    found.sort(key=lambda mark: (mark[0] is None, mark[0]))
    return [
        Mark(number, None if time is None else moment(time), kind, text)
        for number, (time, kind, text) in enumerate(found, 1)
    ]
