"""Indexing by group, with a gradient that JAX compiles well.

The gradient of `values[idx]` is a scatter, which XLA will not fuse with its neighbours, and one scatter makes a
whole model several times slower. Just before a model is compiled, its indexing is swapped for a form whose gradient
gathers each group's rows instead. The model itself stays plain PyMC.
"""

from typing import Any, cast

import jax
import jax.numpy as jnp
import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Constant, FunctionGraph, Op
from pytensor.link.jax.dispatch import jax_funcify
from pytensor.tensor import subtensor

PADDING_ALLOWED = 2000
# PyTensor 3 has only the second.
_INDEXING = (getattr(subtensor, "AdvancedSubtensor1", subtensor.AdvancedSubtensor), subtensor.AdvancedSubtensor)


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


def with_lookups(outputs: list[Any]) -> list[Any]:
    """A copy of a graph, in which each `values[idx]` of a vector by fixed positions has the quicker gradient."""
    graph = FunctionGraph(outputs=outputs, copy_inputs=False, copy_orphans=False)
    for node in graph.toposort():
        if isinstance(node.op, _INDEXING) and len(node.inputs) == 2 and _is_lookup(*node.inputs):
            values, idx = node.inputs
            graph.replace(
                node.outputs[0], _Lookup(cast(Constant, idx).data.astype(np.int64)).make_node(values).outputs[0]
            )
    return graph.outputs


def _is_lookup(values: Any, idx: Any) -> bool:
    if not (isinstance(idx, Constant) and values.ndim == 1 and values.dtype == "float64"):
        return False
    positions = np.asarray(idx.data)
    return positions.ndim == 1 and positions.dtype.kind in "iu" and len(positions) > 0 and positions.min() >= 0


def total(values: Any, idx: np.ndarray) -> Any:
    """The sum of `values` in each group."""
    counts = np.bincount(idx)
    filled = np.arange(counts.max()) < counts[:, None]
    # The padding is masked out. It is spread over all the values to keep the gradient's own padding short.
    rows = np.arange(filled.size).reshape(filled.shape) % len(idx)
    rows[filled] = np.argsort(idx, kind="stable")
    return (values[rows.ravel()].reshape(filled.shape) * filled).sum(axis=1)
