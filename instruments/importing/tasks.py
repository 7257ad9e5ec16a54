from instruments.importing.services.log_files import parse_log

__all__ = ["parse_log"]
