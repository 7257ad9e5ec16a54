"""What spans the apps: dashboard, search, serving, demo and backup."""
