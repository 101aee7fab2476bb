"""The `fishbook` command: arguments only. Each command imports its work late, so that help and `check` are quick."""

import errno
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishbook.errors import STOP_SIGNALS, FishbookError, InputError

if TYPE_CHECKING:
    from fishbook.studies.request import Request

app = typer.Typer(
    help="Build the book, or run a chapter on your own fish.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Chapter = Annotated[str, typer.Argument(metavar="CHAPTER", help="A chapter, such as mark-recapture.")]
Columns = Annotated[
    list[str] | None, typer.Option("--column", metavar="NAME=HEADER", help="Say which header holds a column.")
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="HEADER=VALUE", help="Keep only these rows; HEADER!=VALUE leaves them out."),
]
Use = Annotated[
    list[str] | None,
    typer.Option("--use", metavar="HEADER", help="Read only these columns, and any that another flag names."),
]
Ignore = Annotated[
    list[str] | None, typer.Option("--ignore", metavar="HEADER", help="Read the tables as if this column were absent.")
]
By = Annotated[
    list[str] | None, typer.Option("--by", metavar="HEADER", help="Analyse each value of this column separately.")
]
Jobs = Annotated[int | None, typer.Option(min=1, help="Cores to use. [default: all]")]
DATA_HELP = "A table, a folder of tables or a workbook."
EFFORT_HELP = "quick, standard or paper."
# Typer has no repeatable option with two values, so `-p NAME VALUE` is read from the arguments that it leaves.
WITH_PARAMETERS = {
    "context_settings": {"allow_extra_args": True, "ignore_unknown_options": True},
    "epilog": "-p NAME VALUE sets one of the chapter's parameters, and may be repeated. "
    "-p prior.NAME 'Beta(8, 2)' replaces a prior.",
}


@app.command()
def build(
    effort: Annotated[str | None, typer.Option(help=f"{EFFORT_HELP} [default: standard]")] = None,
    only: Annotated[
        str | None, typer.Option(metavar="CHAPTER", help="Execute one chapter; show the rest as stored.")
    ] = None,
    jobs: Jobs = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail if a source is missing or a result has moved.")
    ] = False,
    stored: Annotated[bool, typer.Option("--stored", help="Render the stored edition, executing nothing.")] = False,
    update: Annotated[bool, typer.Option("--update", help="Refresh the stored edition, at paper effort.")] = False,
    pdf: Annotated[bool, typer.Option("--pdf", help="Also print the book to _build/html/fishbook.pdf.")] = False,
) -> None:
    """Execute the notebooks and render the book into _build/html."""
    from fishbook.book.build import build

    build(effort, only, jobs, strict, stored, update, pdf)


@app.command(**WITH_PARAMETERS)  # type: ignore[arg-type]
def run(
    context: typer.Context,
    chapter: Chapter,
    data: Annotated[Path | None, typer.Option(help=f"{DATA_HELP} [default: the simulated example]")] = None,
    notebook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your edited copy of study.ipynb. Flags override its settings.")
    ] = None,
    column: Columns = None,
    by: By = None,
    where: Where = None,
    use: Use = None,
    ignore: Ignore = None,
    effort: Annotated[str | None, typer.Option(help=f"{EFFORT_HELP} [default: standard]")] = None,
    jobs: Jobs = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. [default: results/CHAPTER]")] = None,
) -> None:
    """Run a chapter on your own data, and write a report."""
    from fishbook.studies.run import run

    others = {"notebook": notebook, "effort": effort, "out": out, "jobs": jobs}
    repeated = {name: [str(value)] for name, value in others.items() if value}
    request = _request(context, chapter, data, column=column, by=by, where=where, use=use, ignore=ignore, **repeated)
    given = {"effort": effort} if effort else {}
    if data or not notebook:
        given["data_path"] = str(request.data.resolve())
    run(request, out, jobs, given, notebook)


@app.command(**WITH_PARAMETERS)  # type: ignore[arg-type]
def check(
    context: typer.Context,
    chapter: Chapter,
    data: Annotated[Path, typer.Option(help=DATA_HELP)],
    column: Columns = None,
    by: By = None,
    where: Where = None,
    use: Use = None,
    ignore: Ignore = None,
) -> None:
    """Read your data without fitting anything, and say what was understood."""
    from fishbook.studies.preview import check

    typer.echo(check(_request(context, chapter, data, column=column, by=by, where=where, use=use, ignore=ignore)))


@app.command()
def example(chapter: Chapter, folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a chapter's simulated example tables, to use as templates."""
    from fishbook.studies.preview import write_example

    typer.echo(write_example(chapter, folder))


@app.command()
def teach(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    only: Annotated[str | None, typer.Option(metavar="CHAPTER", help="Write one chapter's notebooks.")] = None,
    assignments: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Also write assignments for N students, and their key.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Make the same assignments again. [default: a secret one]")
    ] = None,
) -> None:
    """Write notebooks for students, without the solutions."""
    from fishbook.book.teaching import write_student_notebooks

    typer.echo(write_student_notebooks(folder, only, assignments or 0, seed))


@app.command()
def mark(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Mark the answers that students saved in the folder that `teach --assignments` wrote."""
    from fishbook.book.assignments.marking import mark

    typer.echo(mark(folder))


def _request(context: typer.Context, chapter: str, data: Path | None, **given: list[str] | None) -> "Request":
    from fishbook.book.chapters import chapter_named
    from fishbook.studies.examples import example_folder
    from fishbook.studies.request import Request

    flags: list[tuple[str, ...]] = [(f"--{name}", value) for name, values in given.items() for value in values or []]
    words = [chapter, *context.args]
    while "-p" in words:
        at = words.index("-p")
        if len(pair := words[at + 1 : at + 3]) < 2 or "-p" in pair:
            raise InputError("-p needs a name and then a value, as in: -p seed 7")
        flags.append(("-p", *pair))
        words = words[:at] + words[at + 3 :]
    if len(words) != 1:
        raise InputError(
            f"Expected one chapter, and got: {' '.join(words) or 'nothing'}. See --help, and put quotes round "
            "values with spaces."
        )
    return Request(context.command.name or "", chapter_named(words[0]), data or example_folder(words[0]), tuple(flags))


def main() -> None:
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        # Click would otherwise expand wildcards on Windows, so that fish[2].csv could become another file.
        app(prog_name="fishbook", windows_expand_args=False)
    except FishbookError as error:
        typer.echo(str(error), err=True)
        sys.exit(error.exit_status)
    except OSError as error:
        typer.echo(f"{error.filename or 'A file'} could not be used: {error.strerror or error}.", err=True)
        if error.errno == errno.ENOSPC:
            typer.echo("Free some space for the results and in the temporary folder, or set TMPDIR.", err=True)
        sys.exit(1)
