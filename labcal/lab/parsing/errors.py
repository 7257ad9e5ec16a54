class FileError(ValueError):
    """The file can't be read. `str(error)` names the cause, and the line where there is one."""


class AmbiguousFile(FileError):
    """The file can be read in two ways. `option` names the argument that settles it."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option
