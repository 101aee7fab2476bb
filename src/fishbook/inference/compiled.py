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

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)
# XLA runs a loop of any size up to this as one kernel, instead of passing each small operation to a pool of threads.
_ONE_KERNEL = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000"
os.environ["XLA_FLAGS"] = f"{_ONE_KERNEL} {os.environ.get('XLA_FLAGS', '')}"
_NO_LIBRARY_CALLS = {"xla_cpu_experimental_ynn_fusion_type": ""}

Density = Callable[[np.ndarray], tuple[float, np.ndarray]]


class CompiledModel:
    """Variables whose names start with an underscore are only the sampler's coordinates, and are not reported."""

    def __init__(self, model: pm.Model) -> None:
        with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"):
            model = freeze_dims_and_data(model, data=[])
            point = model.initial_point(random_seed=0)
            variables = [each for each in model.free_RVs + model.deterministics if not each.name.startswith("_")]
            placeholders = {data: data.type() for data in model.data_vars}
            inputs = [*model.value_vars, *placeholders.values()]
            density, values = (
                get_jaxified_graph(inputs, clone_replace(outputs, placeholders))
                for outputs in ([model.logp(), model.logp(jacobian=False)], model.replace_rvs_by_values(variables))
            )
        start, unravel = ravel_pytree([point[value.name] for value in model.value_vars])
        self.start = np.asarray(start)
        self.calls_python = any(
            isinstance(node.owner.op, External) for node in ancestors(model.potentials) if node.owner
        )
        self.data = {data.name: data.get_value() for data in model.data_vars}
        self.dims = {variable.name: tuple(model.named_vars_to_dims.get(variable.name, ())) for variable in variables}
        self.coords = {name: list(labels) for name, labels in model.coords.items()}

        def value_and_gradient(x: Any, once: Any, jacobian: bool, *data: Any) -> Any:
            def step(_: int, carried: Any) -> Any:
                value, gradient = jax.value_and_grad(lambda x: density(*unravel(x), *data)[0 if jacobian else 1])(
                    carried[:-1]
                )
                return jnp.append(gradient, value)

            # A loop of one turn, to have the whole gradient compiled as a single kernel: about five times faster.
            return jax.lax.fori_loop(0, once, step, jnp.append(x, 0.0))

        self._value_and_gradient = jax.jit(value_and_gradient, static_argnums=2, compiler_options=_NO_LIBRARY_CALLS)
        self._values = jax.jit(jax.vmap(lambda x, data: values(*unravel(x), *data), in_axes=(0, None)))

    def density(self, data: Mapping[str, Any] | None = None, *, jacobian: bool = True) -> Density:
        """The log posterior and its gradient. `data` replaces `pm.Data` values without compiling again."""
        arguments = (jnp.asarray(1), jacobian, *self._data(data))

        def evaluate(x: np.ndarray) -> tuple[float, np.ndarray]:
            result = np.array(self._value_and_gradient(x, *arguments))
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

    def _data(self, replacements: Mapping[str, Any] | None) -> list[Any]:
        return [
            jnp.asarray(value, self.data[name].dtype) for name, value in {**self.data, **(replacements or {})}.items()
        ]
