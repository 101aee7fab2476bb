"""`--by`, and species that are split without being asked."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fishbook.book.chapters import chapters
from fishbook.errors import InputError
from fishbook.studies.questions.advice import offers, read_or_advise
from fishbook.studies.reading.files import open_grids
from fishbook.studies.request import Request

AWKWARD = ["=1+1", "../<i>$x$ {y}/", "..\\<i>$x$ {y}"]


def fish(linf, rng, size=150):
    age = rng.integers(1, 15, size)
    return pd.DataFrame({"age": age, "length_cm": linf * -np.expm1(-0.3 * (age + 0.5)) * rng.lognormal(0, 0.05, size)})


def asked(tmp_path, table, *flags):
    table.to_csv(tmp_path / "fish.csv", index=False)
    return Request("check", chapters()["spatial-growth"], tmp_path / "fish.csv", flags)


def sizes(request):
    return {group.name: len(group.tables.age) for group in read_or_advise(request)}


def test_groups_are_the_values_left_by_where_however_they_are_spelt(tmp_path):
    table = fish(50, np.random.default_rng(1), 200).assign(Zone=["North", "north ", "South", "", "East"] * 40)
    found = sizes(asked(tmp_path, table, ("--by", "zone"), ("--where", "Zone!=East")))
    assert {name.lower(): size for name, size in found.items()} == {"(blank)": 40, "north": 80, "south": 40}
    assert sizes(asked(tmp_path, table, ("--by", "Zone"), ("--where", "Zone=East"))) == {"East": 40}
    notes = read_or_advise(asked(tmp_path, table, ("--by", "Zone")))[0].tables.reading.sheets["fish"].notes
    assert not any("not used" in note for note in notes)


def test_species_are_split_within_the_groups_unless_they_are_ignored(tmp_path):
    table = fish(50, np.random.default_rng(1), 200).assign(Species=["Pike", "Perch"] * 100, Net=[1, 1, 2, 2] * 50)
    assert list(sizes(asked(tmp_path, table, ("--by", "Net")))) == ["1, Perch", "1, Pike", "2, Perch", "2, Pike"]
    pooled = asked(tmp_path, table, ("--ignore", "Species"))
    assert sizes(pooled) == {"": 200}
    [command] = offers(pooled, read_or_advise(pooled), open_grids(pooled.data)).values()
    assert command.endswith("--ignore Species --by Net")


@pytest.mark.parametrize(("header", "message"), [("Row", "150 groups, and the limit is 50"), ("Rows", "Did you mean")])
def test_a_column_that_cannot_divide_is_refused(tmp_path, header, message):
    with pytest.raises(InputError, match=message):
        sizes(asked(tmp_path, fish(50, np.random.default_rng(1)).assign(Row=range(150)), ("--by", header)))


@pytest.mark.reports
def test_each_group_gets_its_own_truth_and_its_name_stays_text(tmp_path):
    rng, truths = np.random.default_rng(1), dict(zip(AWKWARD, (40, 55, 70), strict=True))
    parts = [fish(linf, rng).assign(Species=name) for name, linf in truths.items()]
    pd.concat([*parts, fish(30, rng, 1).assign(Species="Stray")]).to_csv(tmp_path / "fish.csv", index=False)
    command = [sys.executable, "-m", "fishbook", "run", "spatial-growth", "--data", "fish.csv", "--out", "out"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert "Stray was not analysed" in result.stdout

    estimates = pd.read_csv(tmp_path / "out/estimates.csv")
    assert estimates.columns[-1] == "group"
    linf = estimates[estimates["term"] == "linf"].groupby("group")["estimate"].first()
    assert linf.to_dict() == pytest.approx({"'=1+1": 40, AWKWARD[1]: 55, AWKWARD[2]: 70}, rel=0.03)
    [gap, *_] = pd.read_csv(tmp_path / "out/tables/differences.csv").itertuples()
    assert gap.lower < gap.difference < gap.upper
    record = json.loads((tmp_path / "out/run.json").read_text())
    assert len({Path(name).parts[1] for name in record["files"] if name.startswith("groups/")}) == 3
    assert {"tables/groups.csv", "figures/groups.png"} <= set(record["files"])
    assert {path.name for path in tmp_path.iterdir()} == {"fish.csv", "out"}
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert "<i>" not in page
    assert "&lt;i&gt;$x$ {y}" in page
