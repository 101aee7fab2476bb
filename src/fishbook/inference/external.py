"""Use a log-likelihood that brings its own gradient, such as one compiled with Numba, inside a PyMC model."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.link.jax.dispatch import jax_funcify

WithGradient = Callable[[np.ndarray], tuple[float, np.ndarray]]


class External(Op):
    """Its outputs are the function's value and its gradient. Only the value can be differentiated."""

    def __init__(self, function: WithGradient) -> None:
        self.function = function

    def make_node(self, x: Any) -> Apply:  # type: ignore[override]
        return Apply(self, [pt.as_tensor(x)], [pt.dscalar(), pt.dvector()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0], outputs[1][0] = map(np.asarray, self.function(inputs[0]))

    def L_op(self, inputs: Any, outputs: Any, slopes: Any) -> list[Any]:
        return [slopes[0] * outputs[1]]

    # Its name from PyTensor 3.
    pullback = L_op


@jax_funcify.register(External)
def _in_jax(op: External, **_: Any) -> Any:
    def on_host(x: Any) -> tuple[np.ndarray, np.ndarray]:
        value, gradient = op.function(np.asarray(x))
        return np.asarray(value), gradient

    def both(x: Any) -> Any:
        shapes = jax.ShapeDtypeStruct((), x.dtype), jax.ShapeDtypeStruct(x.shape, x.dtype)
        return jax.pure_callback(on_host, shapes, x, vmap_method="sequential")

    def forwards(x: Any) -> Any:
        value, gradient = both(x)
        return (value, gradient), gradient

    function = jax.custom_vjp(both)
    function.defvjp(forwards, lambda gradient, slopes: (slopes[0] * gradient,))
    return function


def external(function: WithGradient, x: Any) -> Any:
    return External(function).make_node(x).outputs[0]


class _ByRow(Op):
    """The terms of which `External` gives the sum. Only that sum, with equal weights, has the right gradient."""

    def __init__(self, terms: Callable[[np.ndarray], np.ndarray], function: WithGradient) -> None:
        self.terms, self.function = terms, function

    def make_node(self, x: Any) -> Apply:  # type: ignore[override]
        return Apply(self, [pt.as_tensor(x)], [pt.dvector()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0] = self.terms(inputs[0])

    def L_op(self, inputs: Any, outputs: Any, slopes: Any) -> list[Any]:
        return [slopes[0].mean() * External(self.function).make_node(inputs[0]).outputs[1]]

    pullback = L_op


def by_row(terms: Callable[[np.ndarray], np.ndarray], function: WithGradient, x: Any) -> Any:
    return _ByRow(terms, function).make_node(x).outputs[0]
