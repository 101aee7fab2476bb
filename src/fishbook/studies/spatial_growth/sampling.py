"""How the aged fish were sampled: as means, with several rows each, by length class, or above a size limit."""

import numpy as np
import pandas as pd
from scipy import special

from fishbook.spatial_growth.weights import Weights
from fishbook.studies.questions import sizes
from fishbook.studies.questions.problems import without
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled, quote, words

# Ageing depends on length if this many fish are unaged, and the share aged differs among these classes this clearly.
FEWEST_UNAGED, CLASSES_TESTED, CLEAR = 20, 10, 0.001
# Length classes are 1 cm wide, or half that where no fish is longer than this.
SMALL_FISH_CM = 20
# A cut-off is looked for among this share of the shortest fish, in windows of this many SDs of length at age.
SHORTEST_SHARE, WINDOW_SDS = 0.03, 0.4
# In the tail of a normal distribution, the lower of two such windows has at least this share of their fish.
TAIL_SHARE = 0.25
FEWEST_FOR_A_CUT, MOST_SOURCES, MOST_SEARCHED = 30, 8, 40
# The correlation in length for age above which two sets of rows are of the same fish.
SAME_FISH = 0.5


def prepare(sheet: Sheet, categories: list[str]) -> None:
    """Adds the columns that `weights` needs, and says what a row was taken to be."""
    if sizes.are_means(sheet, *categories):
        _as_means(sheet)
    else:
        if "sd" in sheet.frame:
            sheet.disown("sd")
        sizes.tallies(sheet)
        if {"mean", "average", "avg"} & set(words(sheet.header("length_cm"))):
            sheet.warnings.append(
                f"Each row of {quote(sheet.header('length_cm'))} counts as one fish. If they are means, give each age "
                "one row, with a column count."
            )
        _name_cut_offs(sheet)
        if "fish" in sheet.frame:
            _as_repeats(sheet, categories)
        elif _aged_by_length(sheet):
            _weight_by_class(sheet)
            return
    sheet.drop_aside(f"with no value under {quote(sheet.header('age'))}")


def weights(table: pd.DataFrame) -> Weights | None:
    """From the rows in the order in which they will be fitted."""
    if "fish_in_mean" in table:
        spread = table["spread"].to_numpy() if "spread" in table else None
        return Weights.of_means(table["fish_in_mean"].to_numpy(dtype=float), spread)
    if "individual" in table:
        log_length = np.log(table["length_cm"])
        residual = log_length - log_length.groupby([table["lake"], table["age"].round()]).transform("mean")
        return Weights.of_repeats(pd.factorize(table["individual"])[0], residual.to_numpy())
    if "stands_for" in table:
        survey = table.groupby(["lake", "year"]).ngroup().to_numpy()
        return Weights.of_classes(table["length_class"].to_numpy(), table["stands_for"].to_numpy(), survey)
    return None


def _as_means(sheet: Sheet) -> None:
    sheet.drop(~(sheet.frame["count"] > 0), "with no fish")
    frame = sheet.frame
    frame["fish_in_mean"] = frame["count"]
    if "sd" in frame:
        variance = np.log1p((frame["sd"] / sheet.numbers(sheet.header("length_cm"))) ** 2)
        variance = variance.fillna(variance.mean())
        # The model's curve is of medians, which lie a little below means.
        frame["spread"], frame["length_cm"] = variance**0.5, frame["length_cm"] * np.exp(-variance / 2)
    header = quote(sheet.header("count"))
    sheet.each = f"the mean length of as many fish of that age as {header} says, {frame['count'].sum():,.0f} in all"


def _as_repeats(sheet: Sheet, categories: list[str]) -> None:
    frame = sheet.frame
    identity = frame["fish"].fillna(pd.Series(frame.index.astype(str), frame.index) + " has none")
    apart = [name for name in categories if _numbered_apart(sheet, identity, name)]
    frame["individual"] = frame.assign(fish=identity).groupby(["lake", *apart, "fish"], sort=True).ngroup()
    captures = frame.assign(fish=identity).groupby(["lake", "year", "fish", *categories], dropna=False)["age"]
    sheet.each = f"one length of one of {frame['individual'].nunique():,} fish, each of which counts about once"
    # Readers differ by a year or so. Back-calculation gives every age from the first.
    back_calculated = (captures.transform("min") <= 1) & (captures.transform("max") > 2)
    if back_calculated.mean() > 1 / 2 and frame["year"].nunique() > 1:
        frame["year"] = frame["year_class"] = (frame["year"] - captures.transform("max").round()).astype(int)
        sheet.warnings.append(
            f"Fish have lengths at several ages under one {quote(sheet.header('year'))}, so that is not when "
            "they grew. Years in this report are year classes instead: that year, less the fish's oldest age."
        )


def _numbered_apart(sheet: Sheet, identity: pd.Series, category: str) -> bool:
    """Two readers may share a fish, but two areas only its number. One fish is long for its age under both."""
    by_kind = sizes.excess(sheet).groupby([sheet.frame["lake"], identity, sheet.frame[category]]).mean()
    previous = by_kind.groupby(level=[0, 1]).shift()
    if previous.count() <= 2 or previous.corr(by_kind) > SAME_FISH:
        return False
    sheet.notes.append(
        f"{previous.count():,} values of {quote(sheet.header('fish'))} are used again under another {category}. Their "
        "lengths are unrelated, so they were taken for different fish."
    )
    return True


def _aged_by_length(sheet: Sheet) -> bool:
    if len(sheet.aside) < FEWEST_UNAGED or "count" in sheet.frame:
        return False
    length = pd.concat([sheet.frame["length_cm"], sheet.aside["length_cm"]], ignore_index=True)
    aged = pd.Series(length.index < len(sheet.frame))
    classes = aged.groupby(pd.qcut(length, CLASSES_TESTED, labels=False, duplicates="drop")).agg(["mean", "size"])
    chi_squared = classes["size"] @ (classes["mean"] - aged.mean()) ** 2 / aged.var()
    return len(classes) > 1 and special.chdtrc(len(classes) - 1, chi_squared) < CLEAR


def _weight_by_class(sheet: Sheet) -> None:
    """As an age-length key does, but on the fit.

    Unaged fish count in their own class of their own survey, or the next.
    """
    width = 1 if sheet.frame["length_cm"].max() > SMALL_FISH_CM else 0.5
    aged, unaged = (
        each.reindex(columns=["lake", "year", "length_cm"])
        .assign(**{name: sheet.frame[name].iloc[0] for name in ("lake", "year") if name not in sheet.matches})
        .dropna()
        .astype({"lake": str, "year": int})
        .assign(bin=lambda rows: (rows["length_cm"] / width + 1e-9).astype(int))
        for each in (sheet.frame, sheet.aside)
    )
    aged["length_class"] = aged.groupby(["lake", "year", "bin"]).ngroup()
    unaged = unaged.sort_values("bin")
    matched = pd.merge_asof(
        unaged,
        aged.sort_values("bin"),
        on="bin",
        by=["lake", "year"],
        direction="nearest",
        tolerance=1,
    )["length_class"]
    counts = aged["length_class"].value_counts()
    stands_for = 1 + matched.value_counts().reindex(counts.index, fill_value=0) / counts
    sheet.frame = sheet.frame.assign(length_class=aged["length_class"], stands_for=aged["length_class"].map(stands_for))
    sheet.each = "a different fish. Those that were aged stand for the others of their length"
    stood_for = sheet.aside.index.isin(unaged.index[matched.notna()])
    sheet.drop(pd.Series(~stood_for, sheet.aside.index), "with no age, and no aged fish of their length")
    sheet.warnings.append(
        f"Whether a fish was aged depended on its length. So the {len(aged):,} aged fish were weighted to stand for "
        f"{matched.count():,} unaged ones of the same survey, in classes of {width:g} cm."
    )


def _name_cut_offs(sheet: Sheet) -> None:
    """Among all the fish, or among those of one source, such as anglers."""
    header, window = sheet.header("length_cm"), WINDOW_SDS * sizes.excess(sheet).std()
    sources = [("", "", pd.Series(True, sheet.frame.index))]
    for other in (other for other in sheet.examined if 1 < len(filled(sheet.cells(other))) <= MOST_SOURCES):
        sources += [(other, value, sheet.cells(other) == value) for value in filled(sheet.cells(other))]
    for other, value, rows in sources[:MOST_SEARCHED]:
        # A class of size or of maturity has a lower edge too, but the fish below it are in the table.
        shortest = _cut_off(sheet.frame[rows], window)
        if shortest is None or (other and _cut_off(sheet.frame, window, shortest) is None):
            continue
        where = f" where {quote(other)} is {quote(value)}" if other else ""
        typed = sheet.cells(header)[sheet.frame["length_cm"] == shortest].iloc[0]
        sheet.warnings.append(
            f"The lengths{where} stop sharply at {typed}, under {quote(header)}, as at a size limit or a mesh. "
            "Only the fastest growers of the younger ages are then in the sample, which bends the curve. Leave "
            "out those ages, or those fish."
        )
        if other:
            sheet.offers[f"To leave out the fish{where}"] = without(other, value)
        return


def _cut_off(fish: pd.DataFrame, window: float, at: float | None = None) -> float | None:
    """A length with many fish of several ages just above it, and too few just below for a tail."""
    if len(fish) < FEWEST_FOR_A_CUT or not window > 0:
        return None
    length = np.sort(fish["length_cm"].to_numpy())
    lengths = np.unique(length)
    spacing = np.median(np.diff(lengths)) if len(lengths) > 1 else 1
    for edge in [at] if at else lengths[lengths <= np.quantile(length, SHORTEST_SHARE)]:
        # Lengths are rounded, so each window must hold as many of the values that they can take.
        step = spacing * np.ceil(edge * window / spacing)
        below, above, further = np.diff(np.searchsorted(length, edge + step * np.arange(-1, 3) - spacing / 2))
        if special.bdtr(below, below + above, 1 / 2 if at else TAIL_SHARE) < CLEAR and above >= further / 2:
            ages = fish.loc[fish["length_cm"].between(edge, edge + step), "age"].round().value_counts(normalize=True)
            if ages.max() < sizes.NEARLY_ALL:
                return float(edge)
    return None
