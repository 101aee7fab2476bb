"""The options of a fit and of a plan."""

from fishbook.options import SEED, Option, number

OPTIONS = {
    "target_cm": Option(number(1, 200), "The mean length that you want"),
    "age": Option(number(1, 15, whole=True), "The age, in autumn, by which you want it"),
    "life_stage": Option(str, "What you will stock; by default every stage is planned"),
    "strain": Option(str, "The strain; by default the reference one"),
    "ploidy": Option(str, "The ploidy; by default `2n`"),
    "density_per_ha": Option(number(0), "The density at which to report expected lengths"),
    "summers": Option(number(0.1, 16), "Growing seasons that the fish will have had in the lake by that age"),
    "mean_map_mm": Option(
        number(100, 5000), "For the published estimates: the mean precipitation of their lakes; by default a range"
    ),
    "seed": SEED,
}
