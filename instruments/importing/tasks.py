from instruments.importing.readings.parsing import parse_log

__all__ = ["parse_log"]
