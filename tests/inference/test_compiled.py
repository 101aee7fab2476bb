"""Compiled code is shared only between models that compute the same thing, and an interrupt stops a fit."""

import _thread
import signal
import subprocess
import sys
import threading

import numpy as np
import pymc as pm
import pytest
from scipy import stats

from fishbook.inference import kernels
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.fingerprint import fingerprint
from fishbook.inference.sampling import Sampler


def pond(sizes=(1.0, 2.0), sd=1.0, family=pm.Normal, idx=(0, 1), shift=0.0, swap=False, upper=9.0, **options):
    with pm.Model() as model:
        mean, spread = pm.Normal("mean", 0, sd, shape=2), pm.Uniform("spread", 0, upper, **options)
        given = pm.Data("sizes", np.array(sizes))
        centre = mean[np.array(idx)]
        family("size", shift - centre if swap else centre - shift, spread, observed=given)
    return model


def test_only_the_values_of_the_data_may_differ_between_models_with_one_fingerprint():
    assert fingerprint(pond()) == fingerprint(pond(sizes=(5.0, 6.0))) is not None
    changes = {"sd": 1.01, "family": pm.Laplace, "idx": (1, 0), "shift": 1e-9, "swap": True, "upper": 8.0}
    prints = [fingerprint(pond(**{name: value})) for name, value in (changes | {"default_transform": None}).items()]
    assert len({fingerprint(pond()), *prints} - {None}) == 8


@pytest.mark.parametrize("sizes", [[2, 0, 3], [0, 700, 1, 40, 0, 3, 1, 300, 9]])
def test_a_lookup_has_the_gradient_of_plain_indexing_however_uneven_the_groups(sizes):
    rng = np.random.default_rng(1)
    idx = rng.permutation(np.repeat(range(len(sizes)), sizes))
    weights = rng.normal(size=len(idx))
    with pm.Model() as model:
        pm.Potential("sum", pm.Flat("effect", shape=len(sizes))[idx] * weights)
    gradient = CompiledModel(model).density()(np.ones(len(sizes)))[1]
    assert gradient == pytest.approx(np.bincount(idx, weights))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FISHBOOK_COMPILED", str(tmp_path / "code"))
    return tmp_path / "code"


def in_a_new_run(sizes):
    kernels._in_memory.clear()
    found = CompiledModel(pond(sizes)).density(jacobian=False)(np.zeros(3))[0]
    assert found == pytest.approx(2 * stats.norm.logpdf(0) - np.log(9) + stats.norm.logpdf(sizes, 0, 4.5).sum())


def test_a_later_run_compiles_nothing_and_uses_its_own_data(folder, monkeypatch):
    in_a_new_run((1.0, 2.0))
    monkeypatch.delattr(CompiledModel, "_value_and_gradient")
    in_a_new_run((7.0, -3.0))


def test_a_damaged_file_or_a_folder_that_cannot_be_written_costs_only_time(folder, monkeypatch):
    in_a_new_run((1.0, 2.0))
    [file] = folder.iterdir()
    file.write_bytes(file.read_bytes()[:-50])
    in_a_new_run((1.0, 2.0))
    monkeypatch.setenv("FISHBOOK_COMPILED", str(file / "below a file"))
    in_a_new_run((1.0, 2.0))


ANOTHER_RUN = """
import sys
import numpy as np
import pymc as pm
from fishbook.inference import compiled, sampling

if "kept code only" in sys.argv:
    del compiled.block_of
with pm.Model() as model:
    # A factorisation calls LAPACK, which a process that only loads code has not used.
    pm.MvNormal("pair", 0, cov=pm.Uniform("spread", 0, 9) * np.eye(2) + 0.1, observed=[0.1, 0.2])
print(sampling.Sampler(model).sample("pair", "quick", 1).draws("spread").sum())
"""


def test_another_process_finds_the_kept_sampler_and_gets_the_same_draws(folder):
    first, second = (
        subprocess.run([sys.executable, "-c", ANOTHER_RUN, run], capture_output=True, check=True).stdout
        for run in ("compile", "kept code only")
    )
    assert float(first) == float(second) > 0


@pytest.fixture
def interruptible():
    """A process that was started in the background ignores SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_stops_a_chain_instead_of_returning_part_of_it(interruptible):
    sampler = Sampler(pond(), length=10**5)
    sampler.model.transitions()
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        sampler.sample("pond", "quick", 1)
