"""What is asked of every fit, sampled or optimised: whether it converged, and whether its answer can be trusted."""

from dataclasses import dataclass

FOLLOWS = "Does the model follow the data?"
DECIDED = "Do the data decide the answer?"
FEW_ROWS = "Does the answer stand without its most influential rows?"


@dataclass(frozen=True)
class Finding:
    """The outcome of one of those three questions. The `text` of a failure gives its likely cause in the data."""

    question: str
    passed: bool
    text: str

    @property
    def result(self) -> str:
        """A check that the design does not allow raises no alarm, and its text starts by saying so."""
        return "not tested" if self.text.startswith("Not tested") else "passed" if self.passed else "FAILED"


@dataclass(frozen=True)
class Check:
    """One line of a convergence report."""

    name: str
    value: float
    limit: str
    passed: bool
    remedy: str
