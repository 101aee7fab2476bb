import os
import subprocess
import sys

USE = """
import numpy as np
from fishbook.inference.laplace import _sparse_product
print(_sparse_product(np.eye(2), np.eye(2)).sum())
"""


def test_an_empty_index_or_half_a_file_of_code_is_compiled_again(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, "-c", USE], env=environment, capture_output=True, check=True).stdout

    assert float(run()) == 2
    [index], [code] = tmp_path.glob("*/*.nbi"), tmp_path.glob("*/*.nbc")
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:1000].rstrip(b"."))
    assert float(run()) == 2
