"""PTB's Digital Calibration Certificate, version 3.3.0, written from the same parts as the PDF."""

from certificates.document.dcc.certificate import dcc_xml

__all__ = ["dcc_xml"]
