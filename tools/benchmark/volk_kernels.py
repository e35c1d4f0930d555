# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives GNU Radio's fir_filter whichever of VOLK's dot products is fastest for a case.

VOLK picks a kernel once in a process, by its configuration file, and keeps it in a public
function pointer. A private copy of the library, loaded under a file that names one
kernel, yields that kernel's address, which can then be put in the real pointer.
"""

import ctypes
import functools
import os
import shutil
import tempfile
from ctypes import POINTER, c_bool, c_char_p, c_size_t, c_uint, c_void_p
from pathlib import Path
from unittest import mock

from .library import Converter
from .timing import best_rates

DotProduct = ctypes.CFUNCTYPE(None, c_void_p, c_void_p, c_void_p, c_uint)


class Description(ctypes.Structure):
    _fields_ = [("names", POINTER(c_char_p)), ("dependencies", c_void_p),
                ("aligned", POINTER(c_bool)), ("count", c_size_t)]


@functools.cache
def library_path() -> str:
    maps = Path("/proc/self/maps").read_text().split()
    return next(word for word in maps if "/libvolk.so" in word)


def resolve(function: str, kernel: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "volk").mkdir()
        (Path(folder) / "volk/volk_config").write_text(f"{function} {kernel} {kernel}\n")
        copy = ctypes.CDLL(shutil.copy(library_path(), folder), mode=os.RTLD_DEEPBIND)
        pointer = c_void_p.in_dll(copy, f"{function}_a")
        scratch = ctypes.create_string_buffer(8)
        with mock.patch.dict(os.environ, VOLK_CONFIGPATH=folder):
            DotProduct(pointer.value or 0)(scratch, None, None, 0)
        return pointer.value or 0


@functools.cache
def kernels(function: str) -> list[int]:
    """The addresses of the kernels that an aligned call may use."""
    describe = getattr(ctypes.CDLL(library_path()), f"{function}_get_func_desc")
    describe.restype = Description
    description = describe()
    names = [name.decode() for name in description.names[:description.count]]
    return [resolve(function, name) for name in names if not name.startswith("u_")]


def tune(fir: Converter) -> None:
    """Tries each kernel in `fir`, and makes it use the fastest from then on."""
    function = ("volk_32fc_32f_dot_prod_32fc" if fir.is_complex
                else "volk_32f_x2_dot_prod_32f")
    pointer = c_void_p.in_dll(ctypes.CDLL(library_path()), f"{function}_a")
    workload = fir.workload()

    def choose(address: int) -> None:
        pointer.value = address

    def run(address: int, calls: int) -> float:
        choose(address)
        return workload(calls)

    rates = best_rates({address: functools.partial(run, address)
                        for address in kernels(function)}, seconds=0.001, repeats=3)
    fir.prepare = functools.partial(choose, max(rates, key=rates.__getitem__))
