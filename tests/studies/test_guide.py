import re

import numpy as np
import pandas as pd
import pytest

from fishbook.book.chapters import chapters
from fishbook.paths import ROOT
from fishbook.studies.preview import write_example

pytestmark = [pytest.mark.reports, pytest.mark.slow]
GUIDE = (ROOT / "chapters" / "own-data.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("chapter", chapters())
def test_the_python_example_of_each_chapter_gives_estimates(chapter, tmp_path, monkeypatch):
    section = GUIDE.partition(f"(own-{chapter})=")[2]
    monkeypatch.chdir(tmp_path)
    write_example(chapter, tmp_path / re.search(rf"fishbook example {chapter} (\w+)", section)[1])
    *lines, last = re.search(r"```python\n(.*?)\n```", section, re.DOTALL)[1].splitlines()
    names = {"pd": pd}
    exec("\n".join(lines), names)
    result = eval(last, names)
    estimates = (result[0] if isinstance(result, tuple) else result).dropna()
    assert list(estimates) == ["model", "term", "estimate", "sd", "lower", "upper"]
    assert len(estimates) >= 5
    assert np.all((estimates["lower"] <= estimates["estimate"]) & (estimates["estimate"] <= estimates["upper"]))
