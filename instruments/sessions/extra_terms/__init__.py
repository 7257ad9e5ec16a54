"""The terms that a technician adds to a session's budgets: `field` reads them, and `applying` places them."""
