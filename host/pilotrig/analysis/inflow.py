"""The water that reaches a site, as a series of steps."""

from bisect import bisect_right
from dataclasses import dataclass

from pilotrig.analysis.site import setting
from rigfw.settings.table import Settings

DAY_S = 86_400
FAR_RATIO = 1.5  # between the nitrate that is dosed for and that in the water, either way


@dataclass(frozen=True)
class Inflow:
    """Each row holds from its time to the next row's, and the last one until `end`."""

    times: list[int]  # Unix s, rising
    end: int
    flow_m3_d: list[float]
    no3_n_mg_l: list[float]
    temp_c: list[float] | None = None
    label: str = ""
    synthetic: bool = False
    notes: tuple[str, ...] = ()  # what the reader assumed or filled in: show these to the user

    @property
    def days(self) -> float:
        return (self.end - self.times[0]) / DAY_S

    @property
    def volume_m3(self) -> float:
        return sum(self.volumes_m3())

    @property
    def nitrogen_kg(self) -> float:
        return sum(m3 * n for m3, n in zip(self.volumes_m3(), self.no3_n_mg_l, strict=True)) / 1000

    def doubt_about(self, dosed_for_mg_l: float) -> str:
        """A note if the nitrate that a rig doses for is far from this water's."""
        if self.synthetic or not self.volume_m3:
            return ""
        mean = 1000 * self.nitrogen_kg / self.volume_m3
        if mean / FAR_RATIO <= dosed_for_mg_l <= mean * FAR_RATIO:
            return ""
        return (
            f"the rig doses for {dosed_for_mg_l:g} mg N/L of nitrate, but the inflow has "
            f"{mean:.3g} on average; to dose for this water, set water.nitrate_mg_l = {mean:.3g}"
        )

    def spans_d(self) -> list[float]:
        """How long each row holds."""
        ends = [*self.times[1:], self.end]
        return [(end - start) / DAY_S for start, end in zip(self.times, ends, strict=True)]

    def volumes_m3(self) -> list[float]:
        return [flow * span for flow, span in zip(self.flow_m3_d, self.spans_d(), strict=True)]

    def row_at(self, time: float) -> int:
        """The row that holds at a Unix time; outside the series, the nearest."""
        return max(0, bisect_right(self.times, time) - 1)


def dosed_nitrate(season: list[Settings]) -> float | None:
    """The one lab value on which a rig doses carbon under all of a season's settings, if any."""
    carbon = season[0].get("carbon")
    if not carbon or carbon["mode"] != "load" or carbon["influent_sensor"]:
        return None
    values = {setting(settings, "water", "nitrate_mg_l") for settings in season}
    return values.pop() if len(values) == 1 else None
