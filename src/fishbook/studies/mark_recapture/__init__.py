"""A user's tagging study: its columns, checks and report."""
