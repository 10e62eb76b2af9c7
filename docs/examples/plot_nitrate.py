import plotly.express as px

import pilotrig

with pilotrig.open_database("season.db") as season:
    nitrate = season.measurements().query("parameter == 'no3_n'")
    removed_kg = season.report()["n_removed_kg"]

plot = px.line(nitrate, x="time", y="value", color="point", markers=True)
plot.update_layout(title=f"{removed_kg:.1f} kg of nitrogen removed", yaxis_title="mg NO₃-N/L")
plot.write_html("nitrate.html")
