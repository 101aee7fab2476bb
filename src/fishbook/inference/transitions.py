"""A block of BlackJAX's NUTS transitions, written so that JAX compiles it whole, with the model inside.

A sampler that calls the gradient through Python spends most of a small model's time on the call.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from fishbook.inference.whitening import Whitening

# The most transitions in one call. Python can be interrupted only between calls.
BLOCK = 50


def block_of(log_density: Callable) -> Callable:
    """`log_density` takes a position and the data. The block's steps are from `start`, in whitened coordinates."""
    # It takes half a second to load, and kept code does not need it.
    from blackjax.adaptation.step_size import DualAveragingAdaptationState, dual_averaging_adaptation
    from blackjax.mcmc import hmc, nuts

    def block(start: Any, seed: Any, count: Any, tuning: Any, target: Any, whitening: Whitening, *data: Any) -> Any:
        """`tuning` is the state of the search for a step size, which goes on only if there is a `target` acceptance."""
        whitened = jax.jit(lambda z: log_density(start + whitening.step(z), data))
        transition, adapt = nuts.build_kernel(), dual_averaging_adaptation(target)[1]

        def advance(turn: Any, carried: Any) -> Any:
            state, tuning, steps, gradients, diverging, depths = carried
            key = jax.random.fold_in(jax.random.key(seed), turn)
            state, info = transition(key, state, whitened, jnp.exp(tuning[0]), jnp.ones(len(start)))
            adapted = jnp.array(adapt(DualAveragingAdaptationState(*tuning), info.acceptance_rate))
            steps, gradients = steps.at[turn].set(state.position), gradients.at[turn].set(state.logdensity_grad)
            diverging = diverging.at[turn].set(info.is_divergent)
            depths = depths.at[turn].set(info.num_trajectory_expansions)
            return state, jnp.where(target > 0, adapted, tuning), steps, gradients, diverging, depths

        empty = jnp.zeros((BLOCK, len(start)))
        # A loop of one turn, to have the first gradient compiled as a single kernel too.
        first = jax.lax.fori_loop(
            0,
            jnp.maximum(jnp.sign(count), 1),
            lambda _, state: nuts.init(state.position, whitened),
            hmc.HMCState(0 * start, jnp.zeros(()), 0 * start),
        )
        carried = (first, tuning, empty, empty, jnp.zeros(BLOCK, bool), jnp.zeros(BLOCK, int))
        state, *results = jax.lax.fori_loop(0, count, advance, carried)
        return state.logdensity, state.logdensity_grad, *results

    return block
