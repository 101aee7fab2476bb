import re
import subprocess
import sys

import pytest

from fishbook.book import handouts, notebooks, site, web
from fishbook.book.chapters import chapters
from fishbook.book.teaching import write_student_notebooks
from fishbook.errors import InputError
from fishbook.paths import ROOT

# In this process only what requirements.txt brings can be imported, and nothing can be installed.
WITHOUT_FISHBOOK = """
import sys, types
sys.modules.update(dict.fromkeys(["fishbook", "jax", "blackjax", "pooch", "rdata", "pyproj"]))
get_ipython = lambda: types.SimpleNamespace(run_line_magic=print)
"""


def run_alone(cells, folder):
    code = "\n".join([WITHOUT_FISHBOOK, *(cell.source for cell in cells if cell.cell_type == "code")])
    (folder / "cells.py").write_text(code, encoding="utf-8")
    done = subprocess.run([sys.executable, "cells.py"], cwd=folder, capture_output=True, encoding="utf-8")
    return done.stdout + done.stderr


def test_student_notebooks_have_exercises_but_no_solutions_or_markup(tmp_path):
    write_student_notebooks(tmp_path, None)
    for chapter in chapters():
        names = sorted(path.stem for path in (tmp_path / chapter).glob("*.ipynb"))
        assert names == ["1-by-hand", "2-study", "3-exercises"]
    for path in tmp_path.rglob("*.ipynb"):
        text = "\n".join(cell.source for cell in notebooks.read(path).cells)
        assert not re.search(r"```\{|:::|\{[\w:]+\}`|:label:|effort = \"standard\"", text), path
        assert (text.count("# Your answer") >= 5) == ("exercises" in path.name)
        assert "**Aims" in text
        assert "## Further reading\n\n- " in text
        assert ("**The paper:** " in text) == (path.parent != tmp_path)
        assert ("## Exercise 5: " in text) == ("exercises" in path.name)
        assert ("--notebook" in text) == ("study" in path.name)
        if "study" not in path.name:
            assert not re.search(r"(?m)^(from|import) fishbook", text), path
    with pytest.raises(InputError, match="someone's work"):
        write_student_notebooks(tmp_path, "stocking")


def test_offline_a_lesson_gets_a_simulated_table_says_so_and_needs_no_fishbook(tmp_path):
    assert "walleye.csv is SIMULATED" in write_student_notebooks(tmp_path, "spatial-growth")
    cells = notebooks.code_cells(notebooks.read(tmp_path / "spatial-growth" / "1-by-hand.ipynb"))
    said = run_alone([*cells[:2], cells[-1]], tmp_path / "spatial-growth")
    assert re.fullmatch(r"(?s).*is SIMULATED.*\nSimulated lakes: .*\nSkipped: .* fishbook package.*", said)
    assert "Traceback" not in said


def test_a_second_chapter_can_be_added_and_a_lecturers_own_requirements_are_kept(tmp_path):
    (tmp_path / "requirements.txt").write_text("geopandas")
    for chapter in ("recruitment", "stocking"):
        assert "pip install -r requirements-for-class.txt" in write_student_notebooks(tmp_path, chapter)
    assert (tmp_path / "requirements.txt").read_text() == "geopandas"
    assert "nutpie" in (tmp_path / "requirements-for-class.txt").read_text()


def test_a_downloaded_lesson_installs_the_small_set_and_brings_its_own_files(tmp_path):
    cells = notebooks.code_cells(web.download(notebooks.read(ROOT / "chapters/stocking/by-hand.ipynb")))
    said = run_alone(cells[:2], tmp_path)
    assert re.search(r'pip install .*"pymc>=.*"seaborn"\n\d+ simulated fish', said)
    assert (tmp_path / "lessons.py").read_text(encoding="utf-8") == handouts.HELPERS.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("address", "expected"),
    [(None, "needs fishbook"), ("https://github.com/lab/book", '"git+https://github.com/lab/book"')],
)
def test_any_other_download_installs_fishbook_or_says_that_it_is_missing(tmp_path, address, expected):
    cells = notebooks.code_cells(web.download(notebooks.read(ROOT / "chapters/stocking/study.ipynb"), address))
    assert expected in run_alone(cells[:1], tmp_path)


def test_colab_opens_the_download_and_not_the_stored_notebook():
    link = site.colab_link("https://github.com/lab/book", ROOT / "chapters/stocking/by-hand.py")
    assert link.endswith("(https://colab.research.google.com/github/lab/book/blob/notebooks/stocking/by-hand.ipynb)")
