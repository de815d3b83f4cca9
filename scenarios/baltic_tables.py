"""Write the tables of `baltic-cod` from the figures of Sparre (2008), and print the derived values of its TOML file.

    python scenarios/baltic_tables.py DATA

DATA holds the report's tables in `baltic/`, and Natural Earth's land in `geo/land_50m.geojson`.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from fleetabm.geography.zones import area_km2

TABLES = Path(__file__).parent / "tables"
# Assumed: rough bounds of ICES subdivisions 22-24 and of the cod grounds east of them, and where in each vessels fish.
WEST = shapely.Polygon([(9.5, 53.9), (15, 53.9), (15, 56), (10, 56), (9.5, 55)]) - shapely.box(14, 55.5, 15, 56)
EAST = shapely.box(14, 53.9, 21.5, 57) - WEST
GROUNDS = {"west": (12.6, 54.8), "east": (17.0, 55.1)}
# Assumed: the share of each fleet at each of its home ports.
HOMES = {
    "Denmark": {"Bagenkop": 0.3, "Klintholm": 0.35, "Nexo": 0.35},
    "Germany": {"Heiligenhafen": 0.55, "Sassnitz": 0.45},
    "Latvia": {"Liepaja": 1.0},
    "Poland": {"Kolobrzeg": 0.35, "Ustka": 0.3, "Wladyslawowo": 0.35},
    "Sweden": {"Simrishamn": 0.55, "Karlskrona": 0.45},
}
NETS = "Set gillnets (anchored)"
# Latvia's register has only six bottom trawlers, of over 800 GT each, so its midwater trawlers stand in.
TRAWLS = dict.fromkeys(HOMES, "Bottom otter trawls") | {"Latvia": "Midwater otter trawls"}
ACTIVE_SHARE = 0.5
# Assumed: each class's share of the vessels, and its tonnage over the register's mean. Together they keep that mean.
CLASSES = {"small": (2 / 3, 0.5), "large": (1 / 3, 2.0)}
_COLUMNS = ("trips_per_year", "trip_days", "power", "crew", "cost_per_day", "fixed_cost", "purchase_price")
ASSUMED = {
    ("trawl", "small"): (45, 2.5, 0.75, 2, 450, 40_000, 300_000),
    ("trawl", "large"): (45, 3.0, 1.5, 4, 950, 95_000, 900_000),
    ("gillnet", "small"): (45, 1.5, 0.75, 1, 110, 11_000, 60_000),
    ("gillnet", "large"): (45, 2.0, 1.5, 2, 240, 28_000, 200_000),
}
FIRST_YEAR_CLASS = 1987


def _text(shape: shapely.Geometry) -> str:
    return shapely.to_wkt(shape, rounding_precision=4)


def boxes(data: Path) -> pd.DataFrame:
    corners = pd.read_csv(data / "baltic" / "closure_boxes.csv").groupby("box")
    return pd.DataFrame(
        {"name": name.title(), "shape": _text(shapely.Polygon(rows[["lon", "lat"]]))} for name, rows in corners
    )


def areas(data: Path) -> pd.DataFrame:
    rectangles = pd.read_csv(data / "baltic" / "spawning_area_rectangles.csv")
    cells = pd.Series(shapely.box(*rectangles[["lon_west", "lat_south", "lon_east", "lat_north"]].to_numpy().T))
    deeps = {name.title(): shapely.union_all(some).simplify(0) for name, some in cells.groupby(rectangles["area"])}
    land = shapely.from_geojson((data / "geo" / "land_50m.geojson").read_text(encoding="utf-8"))
    land = shapely.union_all(shapely.get_parts(shapely.clip_by_rect(land, 8, 53, 23, 58))).simplify(0.05)
    shapes = {}
    for name, bounds in {"west": WEST, "east": EAST - shapely.union_all(list(deeps.values()))}.items():
        shapes[name] = max(shapely.get_parts(bounds - land), key=shapely.area)
    rows = []
    for name, shape in (shapes | deeps).items():
        lon, lat = GROUNDS.get(name, shape.centroid.coords[0])
        size = float(area_km2([shape])[0]) / 1000
        rows.append((name, round(lon, 2), round(lat, 2), round(size, 1), _text(shape)))
    return pd.DataFrame(rows, columns=["area", "lon", "lat", "size", "shape"])


def closed_shares(data: Path) -> dict[str, float]:
    """The share of each area that the three boxes cover."""
    closed, table = shapely.union_all(shapely.from_wkt(boxes(data)["shape"])), areas(data)
    shapes = shapely.from_wkt(table["shape"].to_numpy())
    shares = area_km2(shapely.intersection(shapes, closed)) / area_km2(shapes)
    return {area: round(float(share), 4) for area, share in zip(table["area"], shares, strict=True) if share > 0}


def vessels(data: Path) -> dict[str, pd.DataFrame]:
    """Each fleet's table. Permits go to the gears by their engine power, up to the trawlers that there are."""
    permits = pd.read_csv(data / "baltic" / "cod_permits.csv", index_col="country")["vessels"]
    register = pd.read_csv(data / "baltic" / "fleet_by_gear.csv", index_col=["country", "gear"]).sort_index()
    fleets = {}
    for country, homes in HOMES.items():
        trawl, net = (register.loc[(country, gear), :].squeeze() for gear in (TRAWLS[country], NETS))
        trawlers = min(permits[country] * trawl["power_kw"] / (trawl["power_kw"] + net["power_kw"]), trawl["vessels"])
        for gear, entry, number in (("trawl", trawl, trawlers), ("gillnet", net, permits[country] - trawlers)):
            rows = [
                {"vessel": f"{port}-{gear}-{size}", "count": round(ACTIVE_SHARE * number * at_port * share)}
                | {"port": port, "size_class": size, "age": entry["mean_age_years"]}
                | {"tonnage": round(scale * entry["tonnage_gt"] / entry["vessels"])}
                | dict(zip(_COLUMNS, ASSUMED[gear, size], strict=True))
                for port, at_port in homes.items()
                for size, (share, scale) in CLASSES.items()
            ]
            fleets[f"{country.lower()}-{gear}"] = pd.DataFrame(rows)
    return fleets


def ricker(data: Path, stock: str) -> tuple[float, float, float]:
    """`p1`, `p2` and the CV of a curve for mean recruits, by least squares on log(recruits / SSB)."""
    series = pd.read_csv(data / "baltic" / "stock_recruit.csv", index_col="year").query("stock == @stock")
    pairs = series.assign(born=series["recruits_thousands"].shift(-series["recruit_age"].iloc[0]))
    pairs = pairs.loc[FIRST_YEAR_CLASS:].dropna()
    ratio = np.log(pairs["born"] / pairs["ssb_t"])
    slope, level = np.polyfit(pairs["ssb_t"], ratio, 1)
    variance = (ratio - level - slope * pairs["ssb_t"]).var(ddof=2)
    return float(np.exp(level + variance / 2)), float(-slope), float(np.sqrt(np.expm1(variance)))


def western_landings(data: Path) -> float:
    """Tonnes a year in 2001-2005: the numbers landed at each age, times the weight in the middle of that age."""
    landed = pd.read_csv(data / "baltic" / "west_cod_landings_discards.csv")
    _, linf, k, t0, factor, power = pd.read_csv(data / "baltic" / "growth.csv").query("stock == 'cod_west'").iloc[0]
    weight = factor * (linf * (1 - np.exp(-k * (landed["age"] + 0.5 - t0)))) ** power
    return float(landed["landed_thousands"] @ weight / landed["year"].nunique())


def tables(data: Path) -> dict[str, pd.DataFrame]:
    found = {"areas": areas(data), "boxes": boxes(data)} | vessels(data)
    return {f"baltic-{name}.csv": table for name, table in found.items()}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for file, made in tables(folder).items():
        made.to_csv(TABLES / file, index=False, lineterminator="\n")
    outline = shapely.GeometryCollection(list(shapely.from_wkt(boxes(folder)["shape"])))
    (TABLES / "baltic-boxes.geojson").write_text(shapely.to_geojson(shapely.union_all(outline)) + "\n", "utf-8")
    print("Closed shares:", closed_shares(folder))
    print(f"Western landings: {western_landings(folder):,.0f} t")
    for cod in ("cod_east", "cod_west"):
        print(cod, "Ricker p1 {:.3g}, p2 {:.3g}, CV {:.2f}".format(*ricker(folder, cod)))
    for fleet, made in vessels(folder).items():
        print(fleet, made["count"].sum(), "vessels,", made["count"] @ made["tonnage"], "GT")
