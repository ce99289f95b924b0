"""How much freed memory glibc holds on to. On other C libraries this does nothing."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_SPARE_BYTES = 16 * 2**20
_libc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Each thread would otherwise grow a heap of its own, to the most that it has ever held."""
    if _libc:
        _libc.mallopt(_M_ARENA_MAX, 1)


def keep_a_little() -> None:
    """A move's arrays would otherwise go back to the system, and be paged in anew by the next."""
    if _libc:
        _libc.mallopt(_M_TRIM_THRESHOLD, _SPARE_BYTES)
        _libc.mallopt(_M_MMAP_THRESHOLD, _SPARE_BYTES // 2)


def hand_back() -> None:
    if _libc:
        _libc.malloc_trim(0)
