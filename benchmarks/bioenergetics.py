"""The trout likelihood and its gradient, beside JAX and beside finite differences over plain NumPy."""

import timeit
from types import ModuleType
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from fishbook.bioenergetics import analysis, paper
from fishbook.bioenergetics.growth import STRUCTURE
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood

jax.config.update("jax_enable_x64", True)
PARAMETERS = 50
trout, stored = paper.trout(), paper.stored_rates()[0]
population = analysis.population_of(trout)
likelihood, species, k = (
    Likelihood(trout, population, Interpretation(published_errors=True)),
    population.species,
    population.constants,
)
logs = np.log(
    [
        *stored.consumption,
        stored.m,
        stored.Qc,
        stored.Qm,
        species.measurement_variance**0.5,
        species.cv_tags,
        species.cv_ages,
    ]
)


def loop(step: Any, state: Any, inputs: tuple) -> tuple[Any, np.ndarray]:
    outputs = []
    for row in zip(*inputs, strict=True):
        state, output = step(state, row)
        outputs.append(output)
    return state, np.array(outputs)


def plain(logs: Any, xp: ModuleType, scan: Any) -> Any:
    """Vectorised over lake-years, as a careful NumPy programmer would write it."""
    consumption, (m, Qc, Qm, sigma, cv_tags, cv_ages) = xp.exp(logs[:-6]), xp.exp(logs[-6:])
    feeding, metabolism = consumption * population.appetite * Qc**population.warmth, m * Qm**population.warmth

    def step(state: tuple, row: tuple) -> tuple:
        (mass, skeleton), (feed, cost, spawns) = state, row
        intake = feed * (skeleton / STRUCTURE) ** k.d
        surplus = intake - cost * mass
        offered = 2 * STRUCTURE * surplus * (0.5 + 0.5 * xp.tanh(k.theta * (STRUCTURE * mass - skeleton) / 2))
        mass = mass + k.dt * surplus
        mass = mass * (1 - spawns * k.gonad * (0.5 + 0.5 * xp.tanh(k.sharpness * (mass / k.maturity_g - 1) / 2)))
        return (
            mass,
            skeleton + k.dt * offered * (0.5 + 0.5 * xp.tanh(2.5 * offered / (STRUCTURE * intake + 0.001))),
        ), skeleton

    def year(state: tuple, row: tuple) -> tuple:
        end, skeletons = scan(
            step, state, (feeding * row[0], metabolism * row[0], np.arange(population.steps) == k.spawning_step)
        )
        return (end[0][population.previous], end[1][population.previous]), skeletons

    hatchling = xp.full(len(consumption), species.a * species.hatch_mm**species.b)
    alive = np.array([population.hatched | (age > 0) for age in range(population.shape[0])])
    skeleton = scan(year, (hatchling, STRUCTURE * hatchling), (alive,))[1][
        np.unravel_index(likelihood.points, likelihood.grid)
    ]
    length = (skeleton / (STRUCTURE * species.a)) ** (1 / species.b)
    mean, seen, ratio = length[likelihood.tagged_idx], likelihood.observed, sigma**2 / cv_tags**2
    size = ((mean * seen).sum(axis=0) + ratio) / ((mean**2).sum(axis=0) + ratio)
    by_age = (
        -((seen - size * mean) ** 2).sum(axis=0) / (2 * sigma**2)
        - (size - 1) ** 2 / (2 * cv_tags**2)
        + likelihood.impossible
    )
    (count, average, within), expected, best = likelihood.cells, length[likelihood.aged_idx], by_age.max(axis=0)
    of_ages = -0.5 * (within + count * (average - expected) ** 2) / (sigma**2 + (cv_ages * expected) ** 2)
    return (best + xp.log(xp.exp(by_age - best).sum(axis=0))).sum() + of_ages.sum()


def milliseconds(function: Any, number: int) -> float:
    function()
    return 1000 * float(np.median(timeit.repeat(function, number=number, repeat=5))) / number


in_jax = jax.jit(jax.value_and_grad(lambda logs: plain(logs, jnp, jax.lax.scan)))
value, gradient = likelihood(logs)
print(f"Log-likelihood: Numba {value:.4f}, NumPy {plain(logs, np, loop):.4f}, JAX {float(in_jax(logs)[0]):.4f}")
print(f"Largest gap between the Numba and JAX gradients: {np.abs(gradient - in_jax(logs)[1])[:-3].max():.1e}")
ours, theirs = (
    milliseconds(lambda: likelihood(logs), 100),
    (PARAMETERS + 1) * milliseconds(lambda: plain(logs, np, loop), 5),
)
print(f"With gradient: Numba {ours:.2f} ms, JAX {milliseconds(lambda: in_jax(logs)[1].block_until_ready(), 20):.2f} ms")
print(f"Forward differences over NumPy: {theirs:.0f} ms, a ratio of {theirs / ours:.0f}")
