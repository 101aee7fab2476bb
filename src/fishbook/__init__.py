"""Inland-fisheries papers recomputed in Python."""

import warnings

from fishbook.numba_cache import discard_damaged

discard_damaged()

# A notice to ArviZ's own users, printed on import once a day with a path on this machine.
warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
# About a step of PyTensor's compiler that JAX repeats anyway.
warnings.filterwarnings("ignore", "Loop fusion failed", UserWarning)
# About progress bars in notebooks, which the book does not use.
warnings.filterwarnings("ignore", "IProgress not found")
