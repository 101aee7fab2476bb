"""Machine code from JAX, kept between runs.

JAX's own persistent cache is found by the lowered program, and lowering a PyMC model takes nearly as long as compiling
it.
"""

import contextlib
import hashlib
import os
import pickle
import platform
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental import serialize_executable
from llvmlite.binding import get_host_cpu_features
from platformdirs import user_cache_path

from fishbook.paths import replacing

MOST_ON_DISK, MOST_IN_MEMORY = 200, 16
# XLA runs a loop of any size up to this as one kernel, instead of passing each small operation to a pool of threads.
_ONE_KERNEL = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000"
_in_memory: dict[str, Any] = {}

# XLA takes that setting only from the environment, when it first runs anything.
if _ONE_KERNEL not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = f"{_ONE_KERNEL} {os.environ.get('XLA_FLAGS', '')}".strip()
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)


def compiled(key: str, make: Callable[[], Any], *, lasting: bool) -> Any:
    """The code that `make` compiles, which `key` must determine. Only `lasting` code is kept for later runs.

    The disk is only ever a saving: a file that cannot be read or written is compiled again.
    """
    if key not in _in_memory:
        # Machine code suits only the processor that it was made for, and a home folder may be shared.
        machine = f"{platform.uname()}{get_host_cpu_features().flatten()}{os.environ.get('XLA_FLAGS')}"
        name = hashlib.sha256(f"{key}{machine}".encode()).hexdigest()
        file = Path(os.environ.get("FISHBOOK_COMPILED") or user_cache_path("fishbook") / "compiled") / f"{name}.xla"
        code = _load(file) if lasting else None
        if code is None:
            code = make()
            if lasting:
                _save(code, file)
        for old in list(_in_memory)[: 1 - MOST_IN_MEMORY]:
            del _in_memory[old]
        _in_memory[key] = code
    return _in_memory[key]


def _load(file: Path) -> Any:
    try:
        content = file.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[32:]).digest() != content[:32]:
        return None
    with contextlib.suppress(OSError):
        file.touch()
    if b"lapack" in content:
        # JAX links LAPACK only when it first lowers a factorisation, and code that calls it before then crashes.
        jax.jit(jnp.linalg.cholesky).lower(np.eye(2))
    code, inputs, outputs = pickle.loads(content[32:])
    return serialize_executable.deserialize_and_load(code, inputs, outputs, execution_devices=jax.devices()[:1])


def _save(code: Any, file: Path) -> None:
    content = pickle.dumps(serialize_executable.serialize(code))
    with contextlib.suppress(OSError):
        with replacing(file) as partial:
            partial.write_bytes(hashlib.sha256(content).digest() + content)
        for old in sorted(file.parent.glob("*.xla"), key=lambda each: each.stat().st_mtime)[:-MOST_ON_DISK]:
            old.unlink()
