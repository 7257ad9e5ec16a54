"""The validation report of the software (ISO/IEC 17025:2017 §7.11.2)."""
