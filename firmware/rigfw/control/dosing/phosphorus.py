"""The acid dose: the phosphorus that the nitrate needs, less what the water brings."""

from rigfw import TYPE_CHECKING
from rigfw.control.dosing.doser import Doser

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.dosing.carbon import Carbon


class Phosphorus(Doser):
    def configure(self, values: "Section") -> None:
        super().configure(values)
        self.carbon: Carbon | None = self.blocks.get("carbon")

    def load_nl(self, water_ml: int) -> int:
        water = self.water
        nitrate_ug_l = self.carbon.influent_nitrate() if self.carbon else 10 * water["nitrate_mg_l"]
        lack_pg_l = nitrate_ug_l * self.values["p_n_ratio"] - water["phosphate_mg_l"] * 1_000_000
        # H3PO4 is 31.6 % phosphorus by mass, and mg/L is pg per nL.
        stock_mg_l: int = self.values["acid_pct"] * self.values["acid_kg_l"] * 316 // 100
        lack_pg: int = max(0, lack_pg_l) * water_ml // 1000
        return lack_pg // stock_mg_l
