"""A setting of the C library's allocator. It holds for the whole process, so it is for commands."""

import ctypes
import sys

_M_MMAP_THRESHOLD = -3
_LARGE_BYTES = 1 << 18


def give_back_large_arrays() -> None:
    """Left to itself, glibc keeps the old copy of each array that grows: a tenth of the peak."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGE_BYTES)
