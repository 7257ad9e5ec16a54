"""Term lists: the budgets of the laboratory's own methods, saved by name and revised."""
