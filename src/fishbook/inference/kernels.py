"""Machine code from JAX, kept on disk between runs, and passed to other processes without compiling again."""

import contextlib
import hashlib
import os
import pickle
import platform
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental import serialize_executable
from platformdirs import user_cache_path

from fishbook.paths import replacing

MOST_ON_DISK, MOST_IN_MEMORY = 200, 16
# XLA runs a loop of any size up to this as one kernel, instead of passing each small operation to a pool of threads.
_ONE_KERNEL = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000"

Density = Callable[[np.ndarray], tuple[float, np.ndarray]]
_in_memory: dict[str, "Code"] = {}


def _start_jax() -> None:
    """XLA takes that setting only from the environment, as it starts. The user's own programs need not inherit it."""
    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    with patch.dict(os.environ, XLA_FLAGS=f"{_ONE_KERNEL} {os.environ.get('XLA_FLAGS', '')}"):
        jax.devices()


_start_jax()


class Code:
    """A compiled function that can be pickled, unless it calls back into Python."""

    def __init__(self, run: Any, serialised: tuple | None = None) -> None:
        self.run, self._serialised = run, serialised

    def __reduce__(self) -> tuple:
        # Code that was itself loaded cannot be serialised whole, so the original is kept.
        self._serialised = self._serialised or serialize_executable.serialize(self.run)
        return _restored, (self._serialised,)


def _restored(serialised: tuple) -> Code:
    if b"lapack" in serialised[0]:
        # JAX links LAPACK only when it first lowers a factorisation, and code that calls it before then crashes.
        jax.jit(jnp.linalg.cholesky).lower(np.eye(2))
    code, inputs, outputs = serialised
    run = serialize_executable.deserialize_and_load(code, inputs, outputs, execution_devices=jax.devices()[:1])
    return Code(run, serialised)


class CompiledDensity:
    """A log density and its gradient, from code that returns the gradient with the value at its end."""

    def __init__(self, code: Code, arguments: Sequence[Any]) -> None:
        self.code, self.arguments = code, tuple(map(jnp.asarray, arguments))

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        result = np.frombuffer(self.code.run(x, *self.arguments)).copy()
        return float(result[-1]), result[:-1]

    def __reduce__(self) -> tuple:
        return CompiledDensity, (self.code, list(map(np.asarray, self.arguments)))


def compiled(key: str, make: Callable[[], Any], *, lasting: bool) -> Code:
    """The code that `make` compiles, which `key` must determine. Only `lasting` code is kept for later runs.

    The disk is only ever a saving: a file that cannot be read or written is compiled again.
    """
    if key not in _in_memory:
        # Machine code suits only the processor that it was made for, and a home folder may be shared.
        name = hashlib.sha256(
            f"{key}{platform.uname()}{_processor()}{os.environ.get('XLA_FLAGS')}".encode()
        ).hexdigest()
        file = Path(os.environ.get("FISHBOOK_COMPILED") or user_cache_path("fishbook") / "compiled") / f"{name}.xla"
        code = _load(file) if lasting else None
        if code is None:
            code = Code(make())
            if lasting:
                _save(code, file)
        for old in list(_in_memory)[: 1 - MOST_IN_MEMORY]:
            del _in_memory[old]
        _in_memory[key] = code
    return _in_memory[key]


def _processor() -> list[str]:
    return sorted(name for name, there in np._core._multiarray_umath.__cpu_features__.items() if there)  # type: ignore[attr-defined]


def _load(file: Path) -> Code | None:
    try:
        content = file.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[32:]).digest() != content[:32]:
        return None
    with contextlib.suppress(OSError):
        file.touch()
    return pickle.loads(content[32:])


def _save(code: Code, file: Path) -> None:
    content = pickle.dumps(code)
    with contextlib.suppress(OSError):
        with replacing(file) as partial:
            partial.write_bytes(hashlib.sha256(content).digest() + content)
        for old in sorted(file.parent.glob("*.xla"), key=lambda each: each.stat().st_mtime)[:-MOST_ON_DISK]:
            old.unlink()
