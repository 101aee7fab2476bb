"""Read and check users' tables, and fetch the papers' source files."""
