"""Simulated studies, rewritten as field programmes keep them, give the same data back or a command that does."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from fishbook.bioenergetics import data as bioenergetics
from fishbook.bioenergetics.simulate import example
from fishbook.mark_recapture import simulate
from fishbook.mark_recapture.captures import Captures

YEARS = np.arange(1996, 2003)
seeds = st.integers(0, 10**6)
# A smaller seed is no simpler a case, so failures are not shrunk.
few = settings(max_examples=2, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture])


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def save(tmp_path, rng, tables, clutter=True):
    """As one file, a folder or a workbook, under names that say nothing, and with harmless extra columns."""
    folder = Path(tempfile.mkdtemp(prefix="field data ", dir=tmp_path))
    if isinstance(tables, str):
        (folder / "study.inp").write_text(tables)
        return folder / "study.inp"
    tables = tables if isinstance(tables, list) else [tables]
    if clutter:
        size = len(tables[0])
        extras = {
            pick(rng, "Rec", "Line", "#"): np.arange(size) + 1,
            pick(rng, "Crew", "Sampler", "Team"): rng.choice(["AB", "CD", "EF"], size),
            pick(rng, "Net no.", "Fyke", "Haul"): rng.integers(1, 7, size),
            pick(rng, "Remarks", "Misc"): rng.choice(["", "", "", "scar", "lice, few"], size),
        }
        tables = [tables[0].assign(**extras), *tables[1:]]
    if len(tables) > 1 and rng.random() < 0.5:
        with pd.ExcelWriter(folder / "book.xlsx") as book:
            for number, table in enumerate(tables):
                table.to_excel(book, sheet_name=f"Export {number}", index=False)
        return folder / "book.xlsx"
    for number, table in enumerate(tables):
        table.to_csv(folder / f"export{number}.csv", index=False)
    return folder


def histories(rng, fish=400):
    caught = simulate.population(fish, simulate.constant_entry(0.4, len(YEARS)), 0.75, 0.45, rng)[1]
    caught = caught[caught.any(axis=1)]
    return caught[np.argsort(caught.argmax(axis=1), kind="stable")]


def listed(rng, caught):
    fish, year_idx = np.nonzero(caught)
    dates = pd.to_datetime([f"{year}-05-10" for year in YEARS[year_idx]]) + pd.to_timedelta(
        rng.integers(0, 15, len(fish)), "D"
    )
    return pd.DataFrame({"PIT code": fish + 1, "Date sampled": dates.strftime("%Y-%m-%d")})


def summarised(caught):
    return pd.Series(["".join(row) for row in np.where(caught, "1", "0")]).value_counts()


def other_headers(rng, caught):
    return listed(rng, caught).set_axis(pick(rng, ["Merkki", "Pvm"], ["Floy_No", "CaptureDate"]), axis=1), None


def short_years(rng, caught):
    table = listed(rng, caught)
    return table.assign(Yr=table.pop("Date sampled").str[2:4]), None


def short_dates(rng, caught):
    table = listed(rng, caught)
    form = pick(rng, "%y-%m-%d", "%d/%m/%y", "%m/%d/%y", "%d-%b-%y")
    return table.assign(**{"Date sampled": pd.to_datetime(table["Date sampled"]).dt.strftime(form)}), None


def with_another_population(rng, caught):
    header, ours, theirs = pick(
        rng,
        ("Art", "brown trout", "arctic char"),
        ("SppCode", "77", "81"),
        ("Gewässer", "Alt", "Neu"),
        ("Impoundment", "Mill Pond", "Top Pond"),
    )
    tables = [listed(rng, each).assign(**{header: name}) for each, name in ((caught, ours), (histories(rng), theirs))]
    return pd.concat(tables).sort_values("Date sampled"), None


def sheet_for_each_year(rng, caught):
    table = listed(rng, caught)
    return [own for _, own in table.groupby(table["Date sampled"].str[:4])], None


def with_misses(rng, caught):
    fish, year_idx = np.nonzero(caught.cumsum(axis=1))
    seen = np.where(caught[fish, year_idx], *pick(rng, ("Y", "N"), (1, 0), ("TRUE", "FALSE")))
    return pd.DataFrame({"Animal": fish, "Survey year": YEARS[year_idx], pick(rng, "Seen?", "z"): seen}), None


def with_deaths(rng, caught):
    table, killed = listed(rng, caught), rng.random(len(caught)) < 0.4
    dead = killed[table["PIT code"] - 1] & ~table["PIT code"].duplicated(keep="last")
    header, *codes = pick(rng, ("Outcome", "kept", "returned"), ("Mort", "Y", "N"), ("Disp", "K", "B"))
    return table.assign(**{header: np.where(dead, *codes)}), killed


def with_placeholders(rng, caught):
    table = listed(rng, caught)
    small = table.sample(40, random_state=rng).assign(**{"PIT code": pick(rng, "99999", "small", "1234567")})
    return pd.concat([table, small]), None


def with_totals(rng, caught):
    counts = summarised(caught)
    return pd.DataFrame({"EH": counts.index, pick(rng, "Anzahl", "nFish", "Total"): counts.to_numpy()}), None


def column_for_each_visit(rng, caught):
    form = pick(rng, "{}", "X{}", "14/05/{}", "May {}")
    return pd.DataFrame(caught.astype(int), columns=[form.format(year) for year in YEARS]), None


def mark_file_of_fish(rng, caught):
    killed, group = rng.random(len(caught)) < 0.1, rng.integers(0, 3, len(caught))
    lines = [
        f"/* {n} */ {''.join(np.where(row, '1', '0'))}\n  "
        f"{' '.join(map(str, np.eye(3, dtype=int)[group[n]] * (-1 if killed[n] else 1)))} {n % 2} {n % 5};"
        for n, row in enumerate(caught)
    ]
    return "\n".join(lines), killed


def mark_file_of_totals(rng, caught):
    counts = summarised(caught)
    males = rng.binomial(counts, 0.5)
    records = [f"{ch} {first} {total - first};" for (ch, total), first in zip(counts.items(), males, strict=True)]
    return pick(rng, "", "glabel(1)=Male; glabel(2)=Female;\n") + " ".join(records), None


def essence(captures):
    return [each.tolist() for each in (captures.histories, captures.counts, captures.removed)]


@pytest.mark.parametrize(
    "layout",
    [
        other_headers,
        short_years,
        short_dates,
        with_another_population,
        sheet_for_each_year,
        with_misses,
        with_deaths,
        with_placeholders,
        with_totals,
        column_for_each_visit,
        mark_file_of_fish,
        mark_file_of_totals,
    ],
)
@few
@given(seed=seeds)
def test_captures(desk, tmp_path, layout, seed):
    rng = np.random.default_rng(seed)
    caught = histories(rng)
    tables, killed = layout(rng, caught)
    truth = Captures.from_histories(YEARS, caught, None if killed is None else np.where(killed, -1, 1))
    found = desk.readings("mark-recapture", save(tmp_path, rng, tables, clutter=layout is not with_totals))
    assert essence(truth) in map(essence, found[: 3 if layout is with_another_population else 1])


def aged(rng, linf=600):
    lake, age = np.repeat(np.arange(8), 50), rng.integers(1, 13, 400)
    length = linf * rng.lognormal(0, 0.08, 8)[lake] * -np.expm1(-0.25 * (age + 0.5)) * rng.lognormal(0, 0.07, 400)
    return pd.DataFrame({"Pond ID": lake + 1, "Final age": age, "TL_mm": 10 * np.round(length / 10).astype(int)})


def foreign_headers(rng, fish):
    return fish.set_axis(["Pond ID", "Alter", "Länge (mm)"], axis=1)


def no_unit(rng, fish):
    return fish.assign(ForkLength=fish.pop("TL_mm") / pick(rng, 1, 10))


def units_in_cells(rng, fish):
    return fish.assign(Length=[pick(rng, f"{mm}mm", f"{mm / 10} cm") for mm in fish.pop("TL_mm")])


def column_of_units(rng, fish):
    inches = fish["Pond ID"] > 5
    return fish.assign(TL=fish.pop("TL_mm") / np.where(inches, 25.4, 1), UOM=np.where(inches, "inches", "mm"))


def tallied(rng, fish):
    return fish.value_counts().rename(pick(rng, "Qty", "Stück")).reset_index()


def two_species(rng, fish):
    header, ours, theirs = pick(rng, ("Taxon", "A", "B"), ("Kind", "Walleye", "Sauger"), ("Laji", "kuha", "ahven"))
    return pd.concat([fish.assign(**{header: ours}), aged(rng, 380).assign(**{header: theirs})])


def lakes_in_a_second_table(rng, fish):
    lakes = pd.DataFrame({"OID": range(1, 10), "pond_id": [f"{n:02d}" for n in range(9, 0, -1)]})
    return [fish, lakes.assign(Lat=60 + rng.random(9), Lon=20 + rng.random(9))]


def with_slips(rng, fish):
    extra = fish.sample(30, random_state=rng)
    slipped = pick(
        rng,
        extra.assign(**{"Final age": 0}),
        extra.assign(**{"Final age": "13+"}),
        extra.head(2).assign(TL_mm=lambda rows: rows["TL_mm"] / 10),
    )
    return pd.concat([fish.astype(str), slipped.astype(str).assign(**{"Pond ID": slipped["Pond ID"] * 1.0})])


def salmon_ages(rng, fish):
    fresh = np.minimum(rng.integers(1, 5, len(fish)), fish["Final age"]).clip(fish["Final age"] - 9)
    return fish.assign(**{"Final age": fresh + (fish["Final age"] - fresh) / 10})


@pytest.mark.parametrize(
    "layout",
    [
        foreign_headers,
        no_unit,
        units_in_cells,
        column_of_units,
        tallied,
        two_species,
        lakes_in_a_second_table,
        with_slips,
        salmon_ages,
    ],
)
@few
@given(seed=seeds)
def test_aged_fish(desk, tmp_path, layout, seed):
    rng = np.random.default_rng(seed)
    fish = aged(rng)
    truth = sorted(fish.itertuples(index=False, name=None))
    found = desk.readings("spatial-growth", save(tmp_path, rng, layout(rng, fish.copy())))
    assert truth in [
        sorted(zip(map(float, each.lakes[each.lake_idx]), each.age, (10 * each.length).round(3), strict=True))
        for each in found
        if each is not None and len(each.lakes) == 8
    ]
    assert (found[0].positions is not None) == (layout is lakes_in_a_second_table)


@pytest.mark.parametrize("most", [2, 3, 30])
def test_a_tally_under_an_unknown_header_is_noticed_however_small_its_counts(desk, tmp_path, most):
    rng = np.random.default_rng(1)
    classes = aged(rng).drop_duplicates()
    classes = classes.assign(Kpl=rng.geometric(0.7, len(classes)).clip(max=most))
    assert "--column count=Kpl" in desk.check("spatial-growth", save(tmp_path, rng, classes))


def by_age_at_return(years):
    parts = [years.assign(Age=age, Returns=years["Returns"] * share) for age, share in ((4, 0.25), (5, 0.75))]
    return pd.concat(parts)


@pytest.mark.parametrize(
    "layout",
    [
        lambda years: years,
        lambda years: years.drop(columns="BroodYr"),
        lambda years: years.set_axis(["Year", "Laicher", "Recruits"], axis=1),
        lambda years: years.set_axis(["yr", "SSB (t)", "Recruitment (thousands)"], axis=1),
        lambda years: years.set_axis(["Year", "Spawners", "Outmigrants"], axis=1),
        lambda years: pd.concat([years.assign(Stock="East"), years.assign(Stock="West", Returns=5)]),
        lambda years: years.set_index("BroodYr").T.rename_axis("BroodYr").reset_index(),
        lambda years: [years[["BroodYr", "Esc"]], years[["BroodYr", "Returns"]][::-1]],
        by_age_at_return,
    ],
)
@few
@given(seed=seeds)
def test_stock_and_recruits(desk, tmp_path, layout, seed):
    rng = np.random.default_rng(seed)
    stock, recruits = rng.integers(100, 9000, (2, 20))
    years = pd.DataFrame({"BroodYr": range(1990, 2010), "Esc": stock, "Returns": recruits})
    found = desk.readings("recruitment", save(tmp_path, rng, layout(years), clutter=False))
    assert found[0].tables["stock_recruit"][["stock", "recruits"]].to_numpy().T.tolist() == [[*stock], [*recruits]]


def one_row(tags, ages, water):
    later = tags.duplicated(["lake", "fish"])
    wide = tags[~later].merge(tags[later], on=["lake", "fish"])[
        ["lake", "date_x", "length_mm_x", "date_y", "length_mm_y"]
    ]
    return [wide.set_axis(["Lake", "Date tagged", "FL1 (mm)", "Date of recovery", "FL2 (mm)"], axis=1), ages, water]


def profiles(tags, ages, water):
    deeper = [water.assign(z=z, temperature_c=water["temperature_c"] * (1 - z / 20)) for z in (0, 5, 10)]
    return [tags, ages, pd.concat(deeper)]


def unlabelled_fahrenheit(tags, ages, water):
    return [tags, ages, water.assign(Reading=water.pop("temperature_c") * 1.8 + 32)]


def half_converted_dates(tags, ages, water):
    dates = pd.to_datetime(tags["date"])
    spelt = np.where(dates.dt.day > 12, dates.dt.strftime("%m/%d/%Y"), dates.dt.strftime("%Y-%d-%m"))
    return [tags.assign(date=spelt), ages, water]


@pytest.fixture(scope="module")
def plateau():
    return {name: table for name, table in example().items() if name != "diet"}


@pytest.mark.parametrize("layout", [one_row, profiles, unlabelled_fahrenheit, half_converted_dates])
def test_tags_ages_and_temperatures(desk, tmp_path, plateau, layout):
    truth = bioenergetics.read(plateau)
    tables = layout(*(plateau[name].copy() for name in ("tags", "ages", "temperature")))
    found = desk.readings("bioenergetics", save(tmp_path, np.random.default_rng(1), tables))[0]
    for name in ("pairs", "ages", "temperature"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(truth, name), atol=1e-4)


@settings(few, max_examples=6)
@given(seed=seeds)
def test_harmless_columns_get_no_question_and_no_warning(desk, tmp_path, seed):
    rng = np.random.default_rng(seed)
    tags, fish = listed(rng, histories(rng)), aged(rng)
    tags = tags.assign(
        Recap=np.where(tags["PIT code"].duplicated(), "Y", "N"),
        Station=rng.choice(["North bay", "South bay"], len(tags)),
        Weight=rng.integers(50, 900, len(tags)),
        Entered="2004-01-17",
    )
    fish = fish.assign(Mass=fish["TL_mm"] ** 3 / 1e5, Class=fish["TL_mm"] // 100, Region=fish["Pond ID"] // 4)
    for chapter, table in (("mark-recapture", tags), ("spatial-growth", fish)):
        [sheet] = desk.unasked(chapter, save(tmp_path, rng, table))[0].reading.sheets.values()
        assert (sheet.warnings, len(sheet.frame)) == ([], len(table))
