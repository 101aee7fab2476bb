"""The chapter's one door into `studies`, for a user's own tables. The paper's pages do not go through it."""

from fishbook.stocking.stockings import Stockings
from fishbook.studies.stocking.reader import read

__all__ = ["Stockings", "read"]
