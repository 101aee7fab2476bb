"""Gather everything that is wrong with a user's tables, and the flags that might mend each thing."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from fishbook.errors import InputError

Flag: TypeAlias = tuple[str, ...]
# The flags that together state one way of reading the tables.
Answer: TypeAlias = tuple[Flag, ...]
MOST_ANSWERS = 4


def as_column(name: str, header: str) -> Answer:
    return (("--column", f"{name}={header}"),)


def only(header: str, value: str) -> Answer:
    return (("--where", f"{header}={value}"),)


def at_least(header: str, value: float) -> Answer:
    return (("--where", f"{header}>={value:g}"),)


def by(header: str) -> Answer:
    return (("--by", header),)


def without(header: str, *values: str) -> Answer:
    return tuple(("--where", f"{header}!={value}") for value in values)


def ignoring(*headers: str) -> Answer:
    return tuple(("--ignore", header) for header in headers)


def setting(name: str, value: object) -> Answer:
    return (("-p", name, str(value)),)


def in_python(answer: Answer) -> str:
    """The same answer as arguments of `data.read`."""
    arguments: dict[str, dict | list] = {}
    options = [f"{flag[1]}={flag[2] if flag[2].isdigit() else repr(flag[2])}" for flag in answer if flag[0] == "-p"]
    for flag, text in (flag for flag in answer if flag[0] != "-p"):
        name, _, value = text.partition("=")
        if flag == "--ignore":
            arguments["ignore"] = [*arguments.get("ignore", []), text]
        else:
            key = "columns" if flag == "--column" else "where"
            name += "=" if name.endswith(("<", ">")) else ""
            arguments[key] = {**dict(arguments.get(key, {})), name: value}
    return ", ".join([*(f"{key}={value!r}" for key, value in arguments.items()), *options])


@dataclass(frozen=True)
class Problem:
    """One with `answers` is a question. They are in order, likeliest first.

    `divides` is a header by which the commands split the rows without asking.
    """

    origin: str
    message: str
    answers: tuple[Answer, ...] = ()
    divides: str = ""


@dataclass
class Layout:
    """The headers that were recognised, the columns that are still needed, and how many others there are."""

    known: list[str] = field(default_factory=list)
    needed: list[str] = field(default_factory=list)
    others: int = 0

    def doubt(self, name: str, header: str) -> None:
        self.known.remove(header)
        self.needed.append(name)


class Refusal(InputError):
    def __init__(self, problems: list[Problem], layout: Layout | None = None) -> None:
        self.problems, self.layout = problems, layout or Layout()
        super().__init__(self.text(hints=True))

    def __reduce__(self) -> tuple:
        return Refusal, (self.problems, self.layout)

    def text(self, hints: bool = False) -> str:
        count = len(self.problems)
        lines = [f"{count} {'thing needs' if count == 1 else 'things need'} settling."]
        for origin in dict.fromkeys(problem.origin for problem in self.problems):
            lines += ["", f"{origin}:"]
            for problem in (problem for problem in self.problems if problem.origin == origin):
                lines.append(f"  - {problem.message}")
                answers = [answer for answer in problem.answers if all(flag[0] != "--by" for flag in answer)]
                if hints and answers:
                    lines.append(f"    In Python: {' or '.join(map(in_python, answers[:MOST_ANSWERS]))}")
        return "\n".join(lines)


class Problems(list[Problem]):
    def __init__(self) -> None:
        self.layout = Layout()

    def add(self, origin: str, message: str, answers: Iterable[Answer] = ()) -> None:
        if (problem := Problem(origin, message, tuple(answers))) not in self:
            self.append(problem)

    def raise_any(self) -> None:
        if self:
            raise Refusal(list(self), self.layout)
