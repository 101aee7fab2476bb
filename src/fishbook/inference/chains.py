"""Tune and run chains of NUTS side by side. Compiled code lets go of Python's lock, so threads are enough."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from fishbook.inference import whitening
from fishbook.inference.transitions import BLOCK
from fishbook.inference.whitening import Whitening

CHAINS, STARTS_TRIED = 4, 100
# The shares of the tuning. After each but the last, the chains' draws give new coordinates.
WINDOWS = (0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.35, 0.15)
# Until then the chains are still looking for the posterior, and their correlations mean little.
WINDOWS_FOR_SCALE = 3
FIRST_STEP_SIZE = 0.1


class CannotStart(Exception):
    """The density was zero, or had no gradient, at every point that was tried."""


class Chain:
    """`block` is `transitions.block_of` a model, with its data filled in."""

    def __init__(self, block: Callable, rng: np.random.Generator, centre: np.ndarray, spread: Whitening) -> None:
        self.block, self.rng, self.step_size = block, rng, FIRST_STEP_SIZE
        self.tuning: np.ndarray = self._search()
        for _ in range(STARTS_TRIED):
            self.position = centre + spread.step(rng.uniform(-1, 1, len(centre)))
            unscaled = whitening.by_scale(np.ones(len(centre)))
            density, self.first_gradient, *_ = map(np.asarray, block(self.position, 0, 0, self.tuning, 0.0, unscaled))
            if np.isfinite(density) and np.isfinite(self.first_gradient).all():
                return
        raise CannotStart

    def advance(self, count: int, coordinates: Whitening, target: float) -> tuple[np.ndarray, ...]:
        """So many draws, their gradients, divergences and tree depths. A `target` acceptance above 0 tunes the step."""
        seed = int(self.rng.integers(2**31))
        results = self.block(self.position, seed, count, self.tuning, target, coordinates)
        _, _, self.tuning, steps, gradients, diverging, depths = map(np.asarray, results)
        draws = self.position + coordinates.step(steps[:count])
        self.position = draws[-1]
        return draws, coordinates.gradient(gradients[:count]), diverging[:count], depths[:count]

    def begin(self) -> None:
        self.tuning = self._search()

    def settle(self) -> None:
        self.step_size = float(np.exp(self.tuning[1]))

    def _search(self) -> np.ndarray:
        """BlackJAX's state of dual averaging: the log step, its average, the turn, the mean error and the anchor."""
        log_step = np.log(self.step_size)
        return np.array([log_step, log_step, 1, 0, log_step + np.log(2)])


def sample(
    chains: list[Chain], tune: int, draws: int, target: float, threads: int, known: Whitening | None = None
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The draws, chain by draw by coordinate, and their statistics. Coordinates that are `known` shorten the tuning.

    The chains share their coordinates, but start apart and move separately, so R-hat is still a test.
    """
    steepness = np.median([np.abs(chain.first_gradient) for chain in chains], axis=0)
    coordinates = known or whitening.by_scale(1 / np.sqrt(np.maximum(steepness, 1)))
    with ThreadPoolExecutor(threads) as pool:
        window = partial(_window, pool, chains)
        for number, share in list(enumerate(WINDOWS))[-3 if known else 0 :]:
            found, gradients, *_ = window(max(round(share * tune), 5), coordinates, target)
            if number < len(WINDOWS) - 1:
                coordinates = whitening.from_draws(found, gradients, correlated=number >= WINDOWS_FOR_SCALE)
        typical = np.exp(np.mean([np.log(chain.step_size) for chain in chains]))
        for chain in chains:
            chain.step_size = typical
        found, _, diverging, depths = window(draws, coordinates, 0.0)
    return found, {"diverging": diverging, "tree_depth": depths}


def _window(
    pool: ThreadPoolExecutor, chains: list[Chain], length: int, coordinates: Whitening, target: float
) -> list[np.ndarray]:
    for chain in chains:
        chain.begin()
    blocks = []
    for done in range(0, length, BLOCK):
        advance = partial(Chain.advance, count=min(BLOCK, length - done), coordinates=coordinates, target=target)
        blocks.append([np.array(each) for each in zip(*pool.map(advance, chains), strict=True)])
    for chain in chains:
        chain.settle()
    return [np.concatenate(parts, axis=1) for parts in zip(*blocks, strict=True)]
