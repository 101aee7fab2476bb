"""The ferox trout, with constant rates and entry probabilities that sum to one."""

import numpy as np
import pymc as pm

from fishbook.inference.sampling import Sampler
from fishbook.mark_recapture import model, paper

TERMS = ["S", "p", "psi", "rho1"]
OUR_DATA, STAN_STARTS = None, 0.5

captures, M = paper.captures(), paper.AUGMENTED_SIZE
histories, fish, T = captures.histories, captures.counts, len(captures.years)
first, last = histories.argmax(axis=1), T - 1 - histories[:, ::-1].argmax(axis=1)
times_caught = histories.sum(axis=1)


def ours() -> Sampler:
    return Sampler(model.jolly_seber(captures, M))


def for_stan() -> dict:
    sizes = {"T": T, "H": len(fish), "M": M}
    return sizes | {"first": first + 1, "last": last + 1, "times_caught": times_caught, "fish": fish}


def plain() -> pm.Model:
    with pm.Model() as jolly_seber:
        S, p, psi, rho1 = (pm.Uniform(name, 0, 1) for name in TERMS)
        entry = pm.math.concatenate([[rho1], np.ones(T - 1) * (1 - rho1) / (T - 1)])
        gap = np.arange(T)[:, None] - np.arange(T)
        unseen = (gap >= 0) * (S * (1 - p)) ** np.abs(gap)
        alpha = unseen @ entry
        chi = 1 - S * p * (unseen * (np.arange(T) < T - 1)[:, None]).sum(axis=0)

        missed = last - first + 1 - times_caught
        between = S ** (last - first) * p**times_caught * (1 - p) ** missed
        pm.Potential("caught", fish * pm.math.log(psi * alpha[first] * between * chi[last]))
        pm.Potential("never_caught", (M - fish.sum()) * pm.math.log(1 - psi * p * alpha.sum()))
    return jolly_seber
