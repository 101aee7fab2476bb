"""What earlier releases promised, and today's code no longer needs. `tests/released/` holds their notebooks."""
