"""Users' text stays text."""

import pandas as pd

from fishbook.display import style
from fishbook.display.tables import html_table, write_csv

NAMES = ["<script>", "=1+1", r"$\notacommand$", "{a}", "-3", "@home"]


def test_in_html():
    page = html_table(pd.DataFrame({"<b>": NAMES}))
    assert "<script>" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;" in page
    assert "tex2jax_ignore" in page


def test_in_csv(tmp_path):
    write_csv(pd.DataFrame({"=lake": NAMES, "effect": -1.5}), tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv")
    assert list(written["'=lake"]) == ["<script>", "'=1+1", r"$\notacommand$", "{a}", "-3", "'@home"]
    assert (written["effect"] == -1.5).all()


def test_in_figures():
    figure, axes = style.panels()
    title = axes.set_title(NAMES[2])
    assert style.png(figure).startswith(b"\x89PNG")
    assert not title.get_parse_math()
