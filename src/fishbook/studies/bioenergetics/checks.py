"""What a bioenergetics fit gives the three checks, and the field's own tests of it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from fishbook.bioenergetics import misfit
from fishbook.bioenergetics.analysis import Growth
from fishbook.studies import checks, residuals, unused
from fishbook.studies.answer import Answer
from fishbook.studies.bioenergetics import answer
from fishbook.studies.checks import DECIDED, FOLLOWS, Finding, Rows, combined, name_rows
from fishbook.studies.residuals import Kinds, Residuals
from fishbook.studies.rivals import Rival, against
from fishbook.studies.sampled import Sampled

# Length at age seldom has a CV above a fifth, unless the ages are wrong.
LARGEST_CV = 0.25
WIDEST_INTERVAL, LARGEST_RIVAL, MOST_AT_OLDEST = 2, 0.05, 0.25
# A mean residual of fewer SDs than this is within what the constants leave uncertain.
SMALLEST_MISS = 0.4
UNTESTABLE = {
    "the constants and the diet suit these fish": "Lengths cannot show that. They are listed under Method.",
    "the fish live in the water whose temperature was measured": "That takes a logger on the fish, or their depth.",
    "tagged and aged fish grow alike": "That takes both tagged fish and 20 aged ones. Tagging may slow growth.",
}
CAUSES = (
    "Possible causes are misread ages, a wrong date of hatching or size at maturity (-p constants), gear that misses "
    "the smallest fish, or a change of diet with size."
)


def check(growth: Growth, refit: Callable[..., Growth], rivals: Mapping[str, Growth] | None = None) -> list[Finding]:
    """`refit` is `analysis.fit` with this fit's settings. It is called only if some rows stand out."""
    age = answer.well_sampled_age(growth)
    stated = answer.of(growth, age)
    sampled = Sampled(growth.fit, stated)
    rows = _rows(growth, sampled, age, refit)
    found = [follows(growth), decided(growth, stated), sampled.decided("Check that it says what you know.")]
    for assumption, other in (rivals or {}).items():
        if other.fit.converged:
            rival = Rival.relaxing(assumption, answer.of(other, age).only("food", "length"), wider=True)
            found.append(against(stated, rival).tests(assumption))
    found += [Finding.assumed(*pair) for pair in UNTESTABLE.items() if pair[0] not in (rivals or {})]
    return combined([*found, *_other_columns(growth, stated, rows), checks.few_rows(stated, rows)])


def _other_columns(growth: Growth, stated: Answer, rows: Rows) -> list[Finding]:
    """Each table is asked alone, though its rows have their places among all the records."""
    lakes, found, start = growth.lakes, [], 0
    measured = lakes.pairs[["length2", "length1"]], lakes.ages[["length_mm", "age"]]
    for table, scores, own in zip(("tags", "ages"), growth.residuals(), measured, strict=True):
        if lakes.reading and len(scores):
            part = replace(
                rows,
                moves={key: rows.moves[key][start : start + len(scores)] for key in ("food", "length")},
                without=lambda places, start=start: rows.without(places + start),  # type: ignore[misc]
            )
            columns = unused.columns_of(lakes.reading.sheets[table], lakes.rows[table])
            found.append(unused.ask(columns, _residuals("length", scores), own, stated, part))
        start += len(scores)
    return sorted(found, key=lambda each: (each.passed, not each.tested))[:1]


def _residuals(name: str, scores: np.ndarray) -> Residuals:
    def spoken(miss: float) -> str:
        return f"{abs(miss):.1f} SD {'longer' if miss > 0 else 'shorter'}"

    return Residuals(name=name, scores=scores, smallest=SMALLEST_MISS, spoken=spoken)


def follows(growth: Growth) -> Finding:
    found = []
    parts = zip(
        ("length at recapture", "the length of aged fish"),
        growth.residuals(),
        misfit.groupings(growth.lakes),
        strict=True,
    )
    for name, scores, ways in parts:
        if ways:
            found.append(residuals.follows(_residuals(name, scores), [Kinds(*way, CAUSES) for way in ways.items()]))
    if len(growth.lakes.ages):
        found.append(residuals.too_tidy(np.median(growth.fit.draws("cv_ages")), "lengths of aged fish"))
    if len(growth.lakes.ages) and (cv := np.median(growth.fit.draws("cv_ages"))) > LARGEST_CV:
        text = (
            f"Fish of one age differ in length with a CV of {cv:.0%}, which is more than growth usually explains. "
            "Some ages or lengths may be wrong, and wrong ages make consumption look higher than it is."
        )
        found.append(Finding(FOLLOWS, False, text))
    return combined(found)[0]


def decided(growth: Growth, stated: Answer) -> Finding:
    lakes, faults = growth.lakes, []
    if lakes.ages_unknown:
        faults.append(
            "Tags alone show how fast a fish of some length grows, but not how old it is. With so few aged fish, the "
            "ages in this report rest on the model's shape and a prior on how common each age is. They may be out by a "
            "year or more, and the amount eaten by more than its interval shows. Age 20 or more fish of several sizes."
        )
    if (rivals := 1 - growth.peak_share) > LARGEST_RIVAL:
        faults.append(
            f"More than one growth curve fits these fish, and those other than the best have {rivals:.0%} of the "
            "probability. More aged fish would choose among them."
        )
    if lakes.too_warm:
        faults.append(
            f"The water nears or passes Tm ({lakes.species.Tm:g} °C), so that constant stops the model's fish from "
            "feeding in summer, whatever the real ones did. Give the temperature where the fish live, or their own Tm."
        )
    if len(lakes.pairs) and growth.share_at_oldest() > MOST_AT_OLDEST:
        faults.append(
            f"Many tagged fish grew as little as fish of age {lakes.species.oldest:g}, where the model stops. "
            "If yours live longer, raise that limit, as with -p constants oldest=30. If not, something that the model "
            "lacks has slowed their growth."
        )
    lower, upper = stated["food"].lower, stated["food"].upper
    if not upper < WIDEST_INTERVAL * lower:
        faults.append(
            "The data do not fix the amount eaten to within a factor of two, so its priors shape it. That takes fish "
            "of a wide range of sizes, measured in more than one season. Add outside knowledge with -p prior.m."
        )
    for term in growth.fit.added:
        # The likelihood sees nothing but these rates, so the data fix a term only as far as the rates do.
        draws, rates = growth.fit.draws(term), growth.logs() - growth.logs().mean(axis=0)
        if draws.ndim == 1 and (rates @ np.linalg.lstsq(rates, draws - draws.mean())[0]).var() < draws.var() / 2:
            faults.append(
                f"The lengths cannot tell {term} from H and gamma, which give each water and year a consumption of its "
                "own. Its estimate comes from their priors, and means nothing. Put it in a model without them."
            )
    faults += growth.fit.warnings
    passed = (
        f"The interval of daily food spans a factor of {upper / lower:.2f}, and no other curve fits nearly as well."
    )
    return Finding.of(DECIDED, faults, passed)


def _rows(growth: Growth, sampled: Sampled, age: int, refit: Callable[..., Growth]) -> Rows:
    lakes = growth.lakes

    def split(places: np.ndarray) -> list[np.ndarray]:
        return np.split(np.isin(np.arange(lakes.records), places), [len(lakes.pairs)])

    def name(places: np.ndarray) -> str:
        named = []
        for table, what, chosen in zip(("tags", "ages"), ("recaptures", "ages"), split(places), strict=True):
            if chosen.any():
                labels = lakes.rows[table][chosen] if lakes.reading else np.flatnonzero(chosen)
                named.append(f"the {what} in {name_rows(lakes.reading, table, labels)}")
        return " and ".join(named)

    def without(places: np.ndarray) -> Answer:
        tagged, aged = split(places)
        rest = replace(lakes, pairs=lakes.pairs[~tagged], ages=lakes.ages[~aged])
        return answer.of(refit(rest, time_varying=growth.time_varying), age)

    strays, advice = (
        _residuals("", np.concatenate(growth.residuals())).strays(),
        "Check the lengths, dates, tags and ages.",
    )
    return sampled.rows("length", name, without, strays, advice=advice)
