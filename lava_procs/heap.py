"""Spare frames their page faults, by two habits of glibc's allocator. With another allocator, neither does anything."""

import ctypes

import numpy as np

_LARGEST_REUSED_BYTES = 31 << 20
_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)


def keep_freed_memory() -> None:
    """Once glibc has freed one large block it reuses smaller ones, instead of faulting them in for every frame."""
    np.empty(_LARGEST_REUSED_BYTES, np.uint8)


def drop_inherited_free_pages() -> None:
    """In a forked actor. A write to such a page would first copy it, and interrupt the kernel's other threads."""
    if _malloc_trim:
        _malloc_trim(ctypes.c_size_t(0))
        keep_freed_memory()  # NumPy asks for huge pages under a block so large, and the first frame's arrays get them
