"""Logger files and spreadsheets."""
