# SPDX-License-Identifier: GPL-3.0-or-later
"""What the oldest and the newest NumPy lack, taken away from the installed one."""
import subprocess
import sys


def run_python(code):
    subprocess.run([sys.executable, "-B", "-c", code], check=True, timeout=300)


def test_every_module_imports_where_types_take_no_subscript():
    """As before NumPy 1.22. Only this package's own modules see that NumPy."""
    run_python("""
import builtins, importlib, pathlib, types
import numpy
from gnuradio import gr

old = types.ModuleType("numpy")
vars(old).update(vars(numpy))
old.dtype = lambda *arguments, **more: numpy.dtype(*arguments, **more)
for name in "ndarray number integer floating complexfloating".split():
    setattr(old, name, type(name, (), {}))
usual = builtins.__import__

def substitute(name, scope=None, *rest, **more):
    module = usual(name, scope, *rest, **more)
    ours = (scope or {}).get("__name__", "").startswith("gnuradio.multirate")
    return old if ours and module is numpy else module

builtins.__import__ = substitute
from gnuradio import multirate
folder = pathlib.Path(multirate.__path__[0])
for path in sorted(folder.rglob("*.py")):
    if path.exists() and not path.stem.startswith("__"):
        parts = path.relative_to(folder).with_suffix("").parts
        importlib.import_module(".".join(["gnuradio.multirate", *parts]))
assert multirate._arrays.array_stream.np is old
""")


def test_bad_axis_where_axis_error_has_moved():
    """As from NumPy 2.0."""
    run_python("""
import sys, types
import numpy
if "AxisError" in vars(numpy):
    numpy.exceptions = sys.modules["numpy.exceptions"] = types.ModuleType("exceptions")
    numpy.exceptions.AxisError = vars(numpy).pop("AxisError")
from gnuradio import multirate
try:
    multirate.resample(numpy.ones(10), 2, 1, axis=3)
except numpy.exceptions.AxisError:
    sys.exit(0)
sys.exit(1)
""")
