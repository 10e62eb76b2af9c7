"""Plots in one style, as the plain data that Plotly's script draws."""

import html
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pilotrig.analysis.history import ByDay, Series
from pilotrig.analysis.inflow import DAY_S
from pilotrig.time_formats import format_minute

# Told apart with any kind of colour vision.
BLUE, ORANGE, GREEN, PINK, SKY, GOLD = COLOURS = (
    *("#1f6fb2", "#d9730d", "#00876c"),
    *("#b5568f", "#56b4e9", "#a08400"),
)
GREY, RED, GRID = "#66737f", "#b3261e", "#e8ecef"
FONT = "Segoe UI, Roboto, Helvetica Neue, Arial, sans-serif"
NUMBERS_ACROSS = 25  # marks closer than this share of a plot would overprint their numbers


@dataclass(frozen=True)
class Mark:
    """A note, or the settings that were changed together."""

    number: int
    time: datetime | None
    kind: str  # note, setting, or lab value: a routine entry, which gets a tick and no line
    text: str


def plain(text: str) -> str:
    """Plotly reads some HTML in its labels, links included."""
    return html.escape(text, quote=False)


def _short(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.5g}")


@dataclass
class Plot:
    title: str
    unit: str
    note: str = ""
    x_title: str = ""  # without one, x is time
    from_zero: bool = True
    traces: list[dict[str, Any]] = field(default_factory=list)
    layout: dict[str, Any] = field(default_factory=dict)

    def add(
        self, name: str, xs: Iterable[Any], ys: Iterable[float | None], colour: str, style: str
    ) -> None:
        """style: line, dots, joined (dots on a faint line), rings or bars."""
        values = [_short(y) for y in ys]
        if not values:
            return
        trace: dict[str, Any] = {"name": plain(name), "x": list(xs), "y": values}
        trace["marker"] = {"color": colour, "size": 6 if len(values) < 120 else 3.5}
        if style == "bars":
            trace["type"] = "bar"
        elif style in ("dots", "rings") or len(values) == 1:
            trace["mode"] = "markers"
            trace["marker"]["symbol"] = "circle-open" if style == "rings" else "circle"
        else:
            trace["mode"] = "lines+markers" if style == "joined" else "lines"
            dash = "dot" if style == "joined" else "solid"
            trace["line"] = {"color": colour, "width": 1 if dash == "dot" else 1.6, "dash": dash}
        self.traces.append(trace | {"cliponaxis": False})

    def add_steps(
        self, name: str, values: ByDay, colour: str, style: str, step_s: int = DAY_S
    ) -> None:
        """A value for each day, or other step of time, drawn at its middle."""
        points = [((step + 0.5) * step_s, values[step]) for step in sorted(values)]
        self._add_times(name, points, colour, style, step_s)

    def add_series(self, name: str, series: Series, colour: str, style: str) -> None:
        points = sorted((tally.time, tally.mean) for tally in series.tallies.values())
        self._add_times(name, points, colour, style, series.step_s)

    def _add_times(
        self, name: str, points: list[tuple[float, float]], colour: str, style: str, step_s: int
    ) -> None:
        """A line breaks where readings are missing, so that a gap looks like one."""
        longest_s = {"line": 2.5 * step_s, "joined": 28 * DAY_S}.get(style)
        broken: list[tuple[float, float | None]] = []
        for time, value in points:
            if longest_s and broken and time - broken[-1][0] > longest_s:
                broken.append((time, None))
            broken.append((time, value))
        self.add(name, (format_minute(t) for t, _ in broken), (v for _, v in broken), colour, style)

    def level(self, name: str, value: float | None, colour: str = RED) -> None:
        """A line right across the plot, with an entry in the legend."""
        if value is not None:
            line = {"color": colour, "width": 1.2, "dash": "dash"}
            shape = {"xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value, "line": line}
            self._shape(shape | {"name": plain(name), "showlegend": True})

    def span(self, first: float, last: float, marks: Sequence[Mark] = ()) -> None:
        """Give a plot over time the same axis as the others, and the marks along its top."""
        margin = max((last - first) / 80, 600)
        self.layout["xaxis"] = {
            "range": [format_minute(first - margin), format_minute(last + margin)]
        }
        dated = [(mark.time.timestamp(), mark) for mark in marks if mark.time]
        numbers, numbered = [], float("-inf")
        for time, mark in dated:
            room = mark.kind != "lab value" and time - numbered > (last - first) / NUMBERS_ACROSS
            numbers.append(str(mark.number) if room else "")
            if room:
                numbered, at = time, format_minute(time)
                line = {"color": GREY, "width": 0.8, "dash": "dot"}
                self._shape({"yref": "paper", "x0": at, "x1": at, "y0": 0, "y1": 1, "line": line})
        if dated:
            self.traces.append(_mark_trace(dated, numbers))
            self.layout["yaxis2"] = {"overlaying": "y", "range": [0, 1], "visible": False}

    def _shape(self, shape: dict[str, Any]) -> None:
        self.layout.setdefault("shapes", []).append(shape | {"type": "line", "layer": "below"})

    def figure(self) -> dict[str, Any]:
        axis = {
            "gridcolor": GRID,
            "automargin": True,
            "ticklabelstandoff": 3,
            "zerolinecolor": "#c5cdd4",
        }
        x_axis = axis | {"showgrid": bool(self.x_title), "title": {"text": plain(self.x_title)}}
        x_axis |= {"ticks": "outside", "tickcolor": "#c5cdd4"}
        y_axis = axis | {"rangemode": "tozero" if self.from_zero else "normal"}
        layout = {
            "margin": {"l": 44, "r": 12, "t": 24 if "yaxis2" in self.layout else 8, "b": 8},
            "font": {"family": FONT, "size": 12, "color": "#3c4853"},
            "showlegend": True,
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1,
                "yref": "container",
                "yanchor": "top",
                "bgcolor": "rgba(0,0,0,0)",
            },
            "hovermode": "closest",
            "bargap": 0.1,
            **self.layout,
            "xaxis": x_axis | self.layout.get("xaxis", {}),
            "yaxis": y_axis | self.layout.get("yaxis", {}),
        }
        return {"data": self.traces, "layout": layout}


def _mark_trace(dated: list[tuple[float, Mark]], numbers: list[str]) -> dict[str, Any]:
    return {
        "x": [format_minute(time) for time, _ in dated],
        "y": [1] * len(dated),
        "yaxis": "y2",
        "mode": "markers+text",
        "text": numbers,
        "textposition": "top center",
        "textfont": {"size": 10, "color": GREY},
        "marker": {
            "symbol": "triangle-down",
            "color": GREY,
            "size": [4 if mark.kind == "lab value" else 8 for _, mark in dated],
        },
        "hovertext": [
            "<br>".join(map(plain, textwrap.wrap(f"{mark.number}. {mark.text}", 40, max_lines=8)))
            for _, mark in dated
        ],
        "hoverinfo": "text",
        "showlegend": False,
        "cliponaxis": False,
    }
