"""labcal runs a temperature calibration laboratory under ISO/IEC 17025."""

from labcal import deprecation

__version__ = "1.1.0"

deprecation.install()
