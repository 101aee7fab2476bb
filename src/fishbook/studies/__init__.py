"""Everything that exists only for a user's own files. The papers' pages load none of it."""
