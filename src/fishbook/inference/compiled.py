"""A PyMC model as fast functions of one unconstrained vector.

JAX compiles these in a few seconds, where Numba takes twenty to fifty, and needs no C compiler.
"""

import math
import uuid
from collections.abc import Callable, Mapping
from typing import Any

import jax
import jax.numpy as jnp
import joblib
import numpy as np
import pymc as pm
import pytensor
import xarray as xr
from pymc.model.transform.optimization import freeze_dims_and_data
from pymc.sampling.jax import get_jaxified_graph
from pytensor.graph import ancestors
from pytensor.graph.replace import clone_replace

from fishbook.inference.blocks import JACOBIAN, SUMMED, is_hidden
from fishbook.inference.external import External
from fishbook.inference.fingerprint import fingerprint
from fishbook.inference.kernels import compiled
from fishbook.inference.lookup import with_lookups
from fishbook.inference.transitions import block_of
from fishbook.inference.whitening import by_scale

# A call to a library would split the kernel, and so would moving work that depends only on the data out of its loop.
_UNDIVIDED = {
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_disable_hlo_passes": "while-loop-invariant-code-motion,while-loop-expensive-invariant-code-motion",
}
# For functions that are run a few times, or that spend their time outside JAX.
_QUICK_TO_COMPILE = {**_UNDIVIDED, "xla_backend_optimization_level": 0}
Density = Callable[[np.ndarray], tuple[float, np.ndarray]]


class CompiledModel:
    """`hide` leaves out the variables whose names start with an underscore, unless the likelihood needs them."""

    def __init__(self, source: pm.Model, hide: bool = True) -> None:
        with _without_c():
            self._model = model = freeze_dims_and_data(source, data=[])
            point = model.initial_point(random_seed=0)
        self.source, variables = source, model.free_RVs + model.deterministics
        results = [each for each in variables if not is_hidden(each.name)]
        workings = set(model.free_RVs) & set(ancestors(model.observed_RVs, blockers=results)) if hide else variables
        self._variables = [each for each in variables if each in results or each in workings]
        self._shapes = [point[value.name].shape for value in model.value_vars]
        self.start = np.concatenate([point[value.name].ravel() for value in model.value_vars])
        sums = ancestors(model.potentials + model.deterministics)
        self.calls_python = any(isinstance(node.owner.op, External) for node in sums if node.owner)
        self.data = {data.name: data.get_value() for data in model.data_vars}
        self.dims = {each.name: dims_of(model, each.name, each.ndim) for each in self._variables}
        self.coords = {name: list(labels) for name, labels in model.coords.items() if labels is not None}
        self._fingerprint = None if self.calls_python else fingerprint(model)
        self._key = self._fingerprint or uuid.uuid4().hex

    @property
    def signature(self) -> str:
        """Changes with any prior, equation or data."""
        return joblib.hash([self._key, self.data, self.coords])

    def density(self, data: Mapping[str, Any] | None = None, *, jacobian: bool = True) -> Density:
        """The log posterior and its gradient. `data` replaces `pm.Data` values without compiling again.

        Without the `jacobian` it is the density of the parameters as their priors state them.
        """
        arguments = list(map(jnp.asarray, [np.asarray(1), *self._data(data)]))
        code = self._code(f"density {jacobian}", lambda: self._value_and_gradient(jacobian), self.start, *arguments)

        def density(x: np.ndarray) -> tuple[float, np.ndarray]:
            result = np.array(code(x, *arguments))
            return float(result[-1]), result[:-1]

        return density

    def transitions(self, data: Mapping[str, Any] | None = None) -> Callable:
        """A block of NUTS transitions on this posterior: `transitions.block_of`, with the data filled in."""
        arguments, options = self._data(data), _QUICK_TO_COMPILE if self.calls_python else _UNDIVIDED
        example = (self.start, 0, 0, np.zeros(5), 0.0, by_scale(self.start), *arguments)
        code = self._code("nuts", lambda: jax.jit(block_of(self._log_density()), compiler_options=options), *example)
        return lambda *settings: code(*settings, *arguments)

    def posterior(self, draws: np.ndarray, data: Mapping[str, Any] | None = None) -> xr.Dataset:
        """The model's named variables, from unconstrained draws shaped chain by draw by coordinate."""
        arguments = self._data(data)
        code = self._code(f"values {list(self.dims)}", self._values, draws[0], *arguments)
        by_chain = [code(chain, *arguments) for chain in draws]
        variables = {
            name: (("chain", "draw", *dims), np.stack(values))
            for (name, dims), values in zip(self.dims.items(), zip(*by_chain, strict=True), strict=True)
        }
        coords = {"chain": range(draws.shape[0]), "draw": range(draws.shape[1]), **self.coords}
        return xr.Dataset(
            variables,
            {name: labels for name, labels in coords.items() if any(name in v[0] for v in variables.values())},
        )

    def _code(self, name: str, function: Callable[[], Any], *arguments: Any) -> Any:
        key = f"{self._key} {name} {self._shapes} {jax.tree.map(jax.typeof, arguments)}"
        return compiled(key, lambda: function().lower(*arguments).compile(), lasting=bool(self._fingerprint))

    def _values(self) -> Any:
        with _without_c():
            values = self._in_jax(self._model.replace_rvs_by_values(self._variables))
        return jax.jit(
            lambda draws, *data: jax.vmap(lambda x: values(x, data))(draws), compiler_options=_QUICK_TO_COMPILE
        )

    def _log_density(self, jacobian: bool = True) -> Callable:
        model = self._model
        terms = [each for each in model.basic_RVs + model.potentials if jacobian or not each.name.endswith(JACOBIAN)]
        sums = {each: model[each.name + SUMMED] for each in terms if each.name + SUMMED in model.named_vars}
        with _without_c():
            rest = model.logp([each for each in terms if each not in sums], jacobian=jacobian)
            density = self._in_jax([sum(model.replace_rvs_by_values(list(sums.values())), rest)])
        return lambda x, data: density(x, data)[0]

    def _value_and_gradient(self, jacobian: bool) -> Any:
        density = self._log_density(jacobian)

        def value_and_gradient(x: Any, once: Any, *data: Any) -> Any:
            def step(_: int, carried: Any) -> Any:
                value, gradient = jax.value_and_grad(density)(carried[:-1], data)
                return jnp.append(gradient, value)

            # A loop of one turn, to have the whole gradient compiled as a single kernel: about five times faster.
            return jax.lax.fori_loop(0, once, step, jnp.append(x, 0.0))

        return jax.jit(value_and_gradient, compiler_options=_QUICK_TO_COMPILE if self.calls_python else _UNDIVIDED)

    def _in_jax(self, outputs: list[Any]) -> Callable:
        placeholders = {data: data.type() for data in self._model.data_vars}
        inputs = [*self._model.value_vars, *placeholders.values()]
        function = get_jaxified_graph(inputs, with_lookups(clone_replace(outputs, placeholders)))
        ends = np.cumsum([math.prod(shape) for shape in self._shapes])
        return lambda x, data: function(*map(jnp.reshape, jnp.split(x, ends[:-1]), self._shapes), *data)

    def _data(self, replacements: Mapping[str, Any] | None) -> list[Any]:
        return [
            np.asarray(value, self.data[name].dtype) for name, value in {**self.data, **(replacements or {})}.items()
        ]


def dims_of(model: pm.Model, name: str, ndim: int) -> tuple[str, ...]:
    """A dimension that the model does not name gets the name that ArviZ would give it."""
    named = model.named_vars_to_dims.get(name) or [None] * ndim
    return tuple(dim or f"{name}_dim_{axis}" for axis, dim in enumerate(named))


def _without_c() -> Any:
    return pytensor.config.change_flags(cxx="", mode="FAST_COMPILE")
