"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np

from fishbook.mark_recapture import analysis as mark_recapture
from fishbook.mark_recapture import simulate as mark_recapture_simulate


def jolly_seber(rng: np.random.Generator, seed: int) -> tuple:
    """Simulation-based calibration: the truth is drawn from the priors, so coverage must be exact."""
    shapes, size = {"S": (7, 3), "p": (2, 18), "psi": (4, 6), "rho1": (2, 5)}, 1000
    true = {name: rng.beta(*shape) for name, shape in shapes.items()}
    captures, alive = mark_recapture_simulate.study(
        rng.binomial(size, true["psi"]), range(2001, 2013), true["S"], true["p"], true["rho1"], rng.integers(2**31)
    )
    priors = {name: f"Beta{shape}" for name, shape in shapes.items()}
    fit = mark_recapture.fit(captures, augmented_size=size, priors=priors, effort="quick", seed=seed)
    return fit.estimates(), true | {"N[2001]": alive[0], "N[2012]": alive[-1]}, []


STUDIES = {"Jolly-Seber": (jolly_seber, 100)}
