"""Indexing by group, with a gradient that JAX compiles well.

The gradient of `values[idx]` is a scatter, which XLA will not fuse with its neighbours, and one scatter makes a
whole model several times slower. Here the gradient gathers each group's rows instead.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.link.jax.dispatch import jax_funcify

PADDING_ALLOWED = 2000


class _Lookup(Op):
    def __init__(self, idx: np.ndarray) -> None:
        self.idx = idx

    def make_node(self, values: Any) -> Apply:  # type: ignore[override]
        return Apply(self, [pt.as_tensor(values)], [pt.tensor(dtype="float64", shape=self.idx.shape)])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0] = inputs[0][self.idx]


@jax_funcify.register(_Lookup)
def _in_jax(op: _Lookup, **_: Any) -> Any:
    def take(values: Any) -> Any:
        gather = jax.custom_vjp(lambda x: x[op.idx])
        gather.defvjp(lambda x: (x[op.idx], None), lambda _, slope: (_sums(slope, op.idx, len(values)),))
        return gather(values)

    return take


def _sums(values: Any, idx: np.ndarray, groups: int) -> Any:
    """Each group's rows are padded with an extra zero, to the length of the longest group of about its size."""
    counts, order, padded = np.bincount(idx, minlength=groups), np.argsort(idx, kind="stable"), jnp.append(values, 0.0)
    size_class = np.ceil(np.log2(np.maximum(counts, 1))) * (counts.max() * groups > len(idx) + PADDING_ALLOWED)
    sums = []
    for size in np.unique(size_class):
        own = counts[size_class == size]
        rows = np.full((len(own), own.max()), len(idx))
        rows[np.arange(own.max()) < own[:, None]] = order[size_class[idx[order]] == size]
        sums.append(padded[rows].sum(axis=1))
    return jnp.concatenate(sums)[np.argsort(np.argsort(size_class, kind="stable"))] if sums[1:] else sums[0]


def lookup(values: Any, idx: np.ndarray) -> Any:
    """`values[idx]`, for a vector of effects."""
    return _Lookup(np.asarray(idx))(values)


def total(values: Any, idx: np.ndarray) -> Any:
    """The sum of `values` in each group."""
    counts = np.bincount(idx)
    filled = np.arange(counts.max()) < counts[:, None]
    # The padding is masked out. It is spread over all the values to keep the gradient's own padding short.
    rows = np.arange(filled.size).reshape(filled.shape) % len(idx)
    rows[filled] = np.argsort(idx, kind="stable")
    return (lookup(values, rows.ravel()).reshape(filled.shape) * filled).sum(axis=1)
