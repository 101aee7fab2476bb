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
    def __init__(self, function: WithGradient) -> None:
        self.function = function

    def make_node(self, x: Any) -> Apply:  # type: ignore[override]
        return Apply(self, [pt.as_tensor(x)], [pt.dscalar()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0] = np.asarray(self.function(inputs[0])[0])


@jax_funcify.register(External)
def _in_jax(op: External, **_: Any) -> Any:
    def on_host(x: Any) -> tuple[np.ndarray, np.ndarray]:
        value, gradient = op.function(np.asarray(x))
        return np.asarray(value), gradient

    def both(x: Any) -> Any:
        return jax.pure_callback(
            on_host, (jax.ShapeDtypeStruct((), x.dtype), jax.ShapeDtypeStruct(x.shape, x.dtype)), x
        )

    value = jax.custom_vjp(lambda x: both(x)[0])
    value.defvjp(both, lambda gradient, slope: (slope * gradient,))
    return value


def external(function: WithGradient, x: Any) -> Any:
    return External(function)(x)
