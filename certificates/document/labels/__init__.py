"""Stickers for calibrated instruments, on a sheet or a label printer's roll."""
