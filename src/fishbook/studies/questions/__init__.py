"""What is asked about a table, and the commands that are offered."""
