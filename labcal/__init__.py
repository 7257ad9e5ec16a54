"""labcal runs a temperature calibration laboratory under ISO/IEC 17025."""

__version__ = "1.0.0"
