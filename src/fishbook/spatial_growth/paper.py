"""What belongs to the paper alone: its walleye, its mesh and its spatial blocks."""

import numpy as np
import pandas as pd

from fishbook.paths import DATA
from fishbook.r_files import r_table
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import Mesh

TEN_TM = "EPSG:3400"
SOURCE = "walleye_growth/vB_analysis_august_2019_cahill.rds"
COVARIATES = {"wallEffDen.Std": "density", "compEffDen.Std": "competitors", "GDD.Std": "degree days"}


def fish() -> Fish:
    record = r_table(SOURCE).reset_index(drop=True)
    table = pd.DataFrame(
        {
            "lake": record["WBID"].astype(int),
            "year": 1999 + record["Year"],
            "age": record["Age"],
            "length_cm": record["TL"],
            "sex": record["SexCode"].map({1: "female", 0: "male"}),
            "x_km": record["X_TTM_c"] / 1000,
            "y_km": record["Y_TTM_c"] / 1000,
        }
    )
    return Fish.from_table(table, []).with_covariates(
        **{ours: record[theirs].to_numpy() for theirs, ours in COVARIATES.items()}
    )


def few_surveys(fish: Fish, lakes: int = 20, seed: int = 1) -> pd.DataFrame:
    """Twenty fish from each of the last three surveys of the most central lakes, with their survey's mean density."""
    assert fish.positions is not None
    central = np.argsort(np.linalg.norm(fish.positions - np.median(fish.positions, axis=0), axis=1))[:lakes]
    x, y = fish.positions[fish.lake_idx].T
    table = pd.DataFrame({"lake": fish.lake_idx, "year": fish.year, "age": fish.age, "length_cm": fish.length})
    table = table.assign(x_km=x, y_km=y, density=fish.covariates["density"]).sample(frac=1, random_state=seed)
    recent = table.groupby("lake")["year"].rank("dense", ascending=False) <= 3
    few = table[table["lake"].isin(central) & recent].groupby(["lake", "year"]).head(20).sort_index()
    return few.assign(density=few.groupby(["lake", "year"])["density"].transform("mean"))


def lake_names() -> pd.Series:
    """By the province's number for each lake, which is what `Fish.lakes` holds."""
    lakes = r_table(SOURCE).drop_duplicates("WBID")
    names = lakes["Name"].astype(str).str.title().str.removesuffix(" Lake")
    return pd.Series(names.to_numpy(), lakes["WBID"].astype(int).to_numpy())


def mesh(fish: Fish) -> Mesh:
    """The paper's mesh, as `data/make_walleye_mesh.R` rebuilds it."""
    assert fish.positions is not None
    nodes, triangles = (
        pd.read_csv(DATA / "derived" / f"spatial-growth-mesh-{name}.csv").to_numpy() for name in ("nodes", "triangles")
    )
    return Mesh(fish.positions, nodes, triangles)


def blocks(fish: Fish) -> np.ndarray:
    """The spatial block of each lake."""
    assert fish.positions is not None
    x, y = fish.positions.T
    rules = [
        (x < 400) & (y > 6400),
        ((x < 410) & (y < 6200)) | ((x < 450) & (y < 6000)),
        (x < 500) & (y > 6100),
        (x < 660) & (y > 6000),
        (x < 625) & (y < 6000),
        y < 5800,
    ]
    return np.select(rules, list(range(1, 7)), default=7)
