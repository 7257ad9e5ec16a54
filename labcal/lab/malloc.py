import ctypes
import gc
import sys


def release() -> None:
    """Give freed memory back to the system. glibc would keep tens of megabytes after each PDF."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
