"""A hash of everything that a PyMC model computes, apart from the values of its `pm.Data`.

Two models with the same fingerprint can share compiled code. Each operation is hashed by its whole pickled state, so a
detail that does not matter may cost a compilation, but one that does cannot be overlooked.
"""

import hashlib
import pickle
import sys
from typing import Any

import cloudpickle
import joblib
import pymc as pm
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph import Constant, ancestors
from pytensor.graph.op import HasInnerGraph

from fishbook.caching import code_hash
from fishbook.inference.blocks import SUMMED

LIBRARIES = ("pytensor.", "pymc.", "fishbook.")
# The operations of these modules call a function that the user gave them.
WRAPPERS = ("pytensor.link.", "pytensor.compile.ops", "pymc.distributions.custom")


def fingerprint(model: pm.Model) -> str | None:
    """None if some part of the model cannot be hashed."""
    data = {variable: number for number, variable in enumerate(model.data_vars)}
    random = [each for each in model.basic_RVs if each.name + SUMMED not in model.named_vars]
    roots = [*random, *model.potentials, *model.deterministics, *(model.rvs_to_values[each] for each in random)]
    try:
        transforms = [_state(model.rvs_to_transforms[each]) for each in random]
        parts = [len(model.free_RVs), len(random), len(model.potentials), [each.name for each in roots], transforms]
        return joblib.hash([parts, _graph(roots, data), code_hash("import fishbook.inference.compiled")])
    except (pickle.PicklingError, AttributeError, TypeError):
        return None


def _graph(outputs: list[Any], inputs: dict[Any, int]) -> str:
    """Variables are numbered in the order that they are met, so the text also records which are the same."""
    variables = list(ancestors(outputs))
    numbers = {variable: number for number, variable in enumerate(variables)}
    operations: dict[int, str] = {}
    lines = [str([numbers[each] for each in outputs])]
    for variable in variables:
        if node := variable.owner:
            if id(node.op) not in operations:
                operations[id(node.op)] = _operation(node.op)
            what = [operations[id(node.op)], numbers.get(node.outputs[0]), variable.index]
            what += [numbers[each] for each in node.inputs]
        elif variable in inputs:
            what = ["input", inputs[variable]]
        elif isinstance(variable, Constant):
            what = [joblib.hash(variable.data)]
        elif isinstance(variable, SharedVariable) and hasattr(variable.type, "dtype"):
            what = [joblib.hash(variable.get_value())]
        else:
            what = ["free"]
        lines.append(f"{type(variable.type).__name__} {getattr(variable.type, 'dtype', '')} {_shape(variable)} {what}")
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _shape(variable: Any) -> Any:
    return getattr(variable.type, "shape", None)


def _operation(op: Any) -> str:
    module = type(op).__module__
    for part in (op, getattr(op, "scalar_op", op), getattr(op, "core_op", op)):
        _require_from_library(type(part))
    if isinstance(op, HasInnerGraph):
        inner = _graph(op.inner_outputs, {variable: number for number, variable in enumerate(op.inner_inputs)})
        return f"{module} {type(op).__name__} {getattr(op, 'info', '')} {inner}"
    return joblib.hash(op) + (code_hash(f"import {module}") if module.startswith("fishbook.") else "")


def _require_from_library(kind: type) -> None:
    """A user's code can change while its name stays the same. `pm.CustomDist` makes a new class to hold such code."""
    is_own = kind.__module__.startswith(LIBRARIES) and not kind.__module__.startswith(WRAPPERS)
    if not is_own or getattr(sys.modules[kind.__module__], kind.__name__, None) is not kind:
        raise TypeError(f"The code of {kind} may change without notice.")


def _state(thing: Any) -> str:
    """PyMC's bounds are closures, which only cloudpickle can write down."""
    return hashlib.sha256(cloudpickle.dumps(thing)).hexdigest()
