"""The chapter's one door into `studies`, for a user's own tables. The paper's pages do not go through it."""

from fishbook.studies.mark_recapture.reader import read

__all__ = ["read"]
