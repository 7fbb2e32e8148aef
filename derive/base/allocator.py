"""A setting of the C library's allocator. It holds for the whole process, so it is for commands."""

import sys
from contextlib import suppress
from functools import cache

_M_MMAP_THRESHOLD = -3
_LARGE_BYTES = 1 << 18


@cache
def give_back_large_arrays() -> None:
    """Left to itself, glibc keeps the old copy of each array that grows: a tenth of the peak."""
    if sys.platform == "linux":
        with suppress(ImportError, AttributeError):  # a Python without ctypes, or another C library
            import ctypes

            ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, _LARGE_BYTES)
