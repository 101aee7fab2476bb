"""A PyMC model as fast functions of one unconstrained vector.

JAX compiles these in two or three seconds, where Numba takes twenty to fifty, and needs no C compiler.
"""

import os
from collections.abc import Callable, Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pymc as pm
import pytensor
import xarray as xr
from jax.flatten_util import ravel_pytree
from pymc.model.transform.optimization import freeze_dims_and_data
from pymc.sampling.jax import get_jaxified_graph
from pytensor.graph import ancestors
from pytensor.graph.replace import clone_replace

from fishbook.inference.external import External
from fishbook.inference.priors import JACOBIAN

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)
# XLA runs a loop of any size up to this as one kernel, instead of passing each small operation to a pool of threads.
_ONE_KERNEL = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000"
os.environ["XLA_FLAGS"] = f"{_ONE_KERNEL} {os.environ.get('XLA_FLAGS', '')}"
_NO_LIBRARY_CALLS = {"xla_cpu_experimental_ynn_fusion_type": ""}
# For functions that are run a few times, or that spend their time outside JAX.
_QUICK_TO_COMPILE = {**_NO_LIBRARY_CALLS, "xla_backend_optimization_level": 0}

Density = Callable[[np.ndarray], tuple[float, np.ndarray]]


class CompiledModel:
    """Variables whose names start with an underscore are only the sampler's coordinates, and are not reported."""

    def __init__(self, model: pm.Model) -> None:
        with _without_c():
            self._model = model = freeze_dims_and_data(model, data=[])
            point = model.initial_point(random_seed=0)
            variables = [each for each in model.free_RVs + model.deterministics if not each.name.startswith("_")]
            start, self._unravel = ravel_pytree([point[value.name] for value in model.value_vars])
            values = self._in_jax(model.replace_rvs_by_values(variables))
        self.start = np.asarray(start)
        self.calls_python = any(
            isinstance(node.owner.op, External) for node in ancestors(model.potentials) if node.owner
        )
        self.data = {data.name: data.get_value() for data in model.data_vars}
        self.dims = {variable.name: tuple(model.named_vars_to_dims.get(variable.name, ())) for variable in variables}
        self.coords = {name: list(labels) for name, labels in model.coords.items()}
        self._values = jax.jit(jax.vmap(values, in_axes=(0, None)), compiler_options=_QUICK_TO_COMPILE)
        self._gradients: dict[bool, Callable] = {}

    def density(self, data: Mapping[str, Any] | None = None, *, jacobian: bool = True) -> Density:
        """The log posterior and its gradient. `data` replaces `pm.Data` values without compiling again.

        Without the `jacobian` it is the density of the parameters as their priors state them.
        """
        if jacobian not in self._gradients:
            self._gradients[jacobian] = self._value_and_gradient(jacobian)
        value_and_gradient, arguments = self._gradients[jacobian], (jnp.asarray(1), *self._data(data))

        def evaluate(x: np.ndarray) -> tuple[float, np.ndarray]:
            result = np.array(value_and_gradient(x, *arguments))
            return float(result[-1]), result[:-1]

        evaluate(self.start)
        return evaluate

    def posterior(self, draws: np.ndarray, data: Mapping[str, Any] | None = None) -> xr.Dataset:
        """The model's named variables, from unconstrained draws shaped chain by draw by coordinate."""
        by_chain = [self._values(chain, self._data(data)) for chain in draws]
        variables = {
            name: (("chain", "draw", *dims), np.stack(values))
            for (name, dims), values in zip(self.dims.items(), zip(*by_chain, strict=True), strict=True)
        }
        coords = {"chain": range(draws.shape[0]), "draw": range(draws.shape[1]), **self.coords}
        return xr.Dataset(
            variables,
            {name: labels for name, labels in coords.items() if any(name in v[0] for v in variables.values())},
        )

    def _value_and_gradient(self, jacobian: bool) -> Callable:
        model = self._model
        terms = [each for each in model.basic_RVs + model.potentials if jacobian or not each.name.endswith(JACOBIAN)]
        with _without_c():
            density = self._in_jax([model.logp(terms, jacobian=jacobian)])

        def value_and_gradient(x: Any, once: Any, *data: Any) -> Any:
            def step(_: int, carried: Any) -> Any:
                value, gradient = jax.value_and_grad(lambda x: density(x, data)[0])(carried[:-1])
                return jnp.append(gradient, value)

            # A loop of one turn, to have the whole gradient compiled as a single kernel: about five times faster.
            return jax.lax.fori_loop(0, once, step, jnp.append(x, 0.0))

        return jax.jit(
            value_and_gradient, compiler_options=_QUICK_TO_COMPILE if self.calls_python else _NO_LIBRARY_CALLS
        )

    def _in_jax(self, outputs: list[Any]) -> Callable:
        placeholders = {data: data.type() for data in self._model.data_vars}
        inputs = [*self._model.value_vars, *placeholders.values()]
        function = get_jaxified_graph(inputs, clone_replace(outputs, placeholders))
        return lambda x, data: function(*self._unravel(x), *data)

    def _data(self, replacements: Mapping[str, Any] | None) -> list[Any]:
        return [
            jnp.asarray(value, self.data[name].dtype) for name, value in {**self.data, **(replacements or {})}.items()
        ]


def _without_c() -> Any:
    return pytensor.config.change_flags(cxx="", mode="FAST_COMPILE")
