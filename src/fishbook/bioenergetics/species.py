"""The constants of a species, and a lake's seasonal temperature."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import least_squares

STEPS = 73


def _constant(value: float, meaning: str, low: float, high: float) -> float:
    return field(default=value, metadata={"meaning": meaning, "limits": (low, high)})


@dataclass(frozen=True)
class Species:
    """The defaults are rainbow trout, from the paper's Table 2 and its first author's later study."""

    a: float = _constant(1.08e-5, "Mass (g) at a length of 1 mm", 1e-9, 1e-2)
    b: float = _constant(3.01, "Exponent of length in mass", 2, 4)
    d: float = _constant(2 / 3, "Exponent of mass in feeding", 0.3, 1)
    n: float = _constant(1.0, "Exponent of mass in metabolism", 0.5, 1.2)
    theta: float = _constant(0.2, "How sharply skeletal growth stops in a thin fish, per g", 0, 10)
    g: float = _constant(1.76, "How sharply feeding stops in the heat, per °C", 0, 10)
    Tm: float = _constant(23.5, "Temperature at which heat halves feeding, °C", 5, 45)
    maturity_g: float = _constant(131, "Mass at maturity, g", 0.01, 1e6)
    maturity_sharpness: float = _constant(100, "How abruptly fish mature at that mass", 1, 100)
    gonad: float = _constant(0.15, "Share of mass lost at spawning", 0, 0.6)
    spawning: float = _constant(0.4548, "When in the year fish spawn, from 0 to 1", 0, 0.99)
    hatching: float = _constant(0.5, "When in the year they hatch", 0, 0.99)
    hatch_mm: float = _constant(18, "Length at hatching, mm", 1, 200)
    oldest: float = _constant(10, "Oldest age that is followed", 2, 60)
    assimilation: float = _constant(0.8, "Share of digestible energy that is assimilated", 0.1, 1)
    sda: float = _constant(0.172, "Share of that spent on digestion", 0, 0.9)
    energy: float = _constant(5764, "Energy density of a very small fish, J/g wet", 1000, 20_000)
    energy_slope: float = _constant(0.99, "Its rise with each gram", 0, 100)
    cv_tags: float = _constant(0.4, "CV of tagged fishes' sizes, where it is not estimated", 0.01, 1)
    cv_ages: float = _constant(0.2, "CV of length at age, where it is not estimated", 0.01, 1)
    measurement_variance: float = _constant(1.3, "Variance of a measured length, mm²", 0.01, 1e4)


PRESETS = {
    "trout": Species(),
    "pikeminnow": Species(
        a=1.16e-5,
        b=3.0,
        theta=0.02,
        g=3.0,
        Tm=24,
        maturity_g=27,
        oldest=12,
        sda=0.163,
        energy=6703,
        energy_slope=0,
        cv_ages=0.1,
        measurement_variance=2.45,
    ),
}


def seasonal_temperature(middle: float, peak: float, offset: float, winter: float, time: np.ndarray) -> np.ndarray:
    """A sine wave with a floor. `middle` is the wave's centre line, and `time` the fraction of the year."""
    return np.maximum(winter, middle + (peak - middle) * np.sin(2 * np.pi * (time + offset)))


def fit_temperature(time: np.ndarray, celsius: np.ndarray) -> np.ndarray:
    """The curve through some readings, at each step of a year. Without winter readings its floor is 4 °C."""

    def misfit(values: np.ndarray) -> np.ndarray:
        middle, peak, offset, winter = values
        return np.append(
            seasonal_temperature(middle, peak, offset, winter, time) - celsius,
            [0.05 * (winter - 4), 0.05 * (middle - celsius.min())],
        )

    start = [celsius.min(), celsius.max(), 0.25 - time[celsius.argmax()], min(4, celsius.min())]
    middle, peak, offset, winter = least_squares(misfit, start).x
    return seasonal_temperature(middle, peak, offset, winter, np.arange(STEPS) / STEPS)
