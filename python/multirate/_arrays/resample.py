# SPDX-License-Identifier: GPL-3.0-or-later
"""Converting a whole array in one call."""

import math
import operator
import sys
from typing import Any, SupportsFloat

import numpy as np

from .._plans.plan import Plan, plan
from .array_stream import ArrayStream, Clock, check_axis, with_room_to_trim, working_type
from .padding import pad_ends
from .spans import convert_span, count_workers


def _choose_plan(
    in_rate: Any, out_rate: Any, spec: dict[str, Any], clock: Clock, is_complex: bool
) -> Plan:
    if isinstance(in_rate, Plan):
        if out_rate is not None or spec:
            raise TypeError("a Plan already fixes the rates and the specification")
        return in_rate
    spec = with_room_to_trim(spec, clock.ppm, clock.time_offset)
    spec = {"signal": "complex" if is_complex else "real", **spec}
    return plan(in_rate, out_rate, **spec)


def _is_dask(x: object) -> bool:
    """Without importing Dask: whoever has one of its arrays has done so."""
    dask_array = sys.modules.get("dask.array")
    return dask_array is not None and isinstance(x, dask_array.Array)


def resample(
    x: Any,
    in_rate: SupportsFloat | Plan,
    out_rate: SupportsFloat | None = None,
    *,
    axis: int = -1,
    pad: str = "constant",
    ppm: float = 0,
    time_offset: float = 0,
    workers: int | None = None,
    **spec: Any,
) -> Any:
    """Converts `x` along `axis`: n samples become ceil(nL/M), with no delay.

    Args:
        x: An array of any real or complex type. A Dask array gives a lazy Dask array.
        in_rate, out_rate: Hz. Or pass a Plan in place of both.
        axis: The axis of time.
        pad: What lies beyond the ends, as SciPy's padtype: "constant" (zeros), "mean",
            "edge", "line", "reflect", "symmetric" or "wrap".
        workers: The most threads to use, or -1 for all processors, as in scipy.fft.
            The result is the same bit for bit. A Dask array's scheduler has its own.
        ppm: Multiplies the output rate, and so L/M, by 1 + ppm / 10^6.
        time_offset: A delay in seconds, by any fraction of a sample; it may be negative.
            It does not change the length. With a Plan, these two need its max_ppm.
        spec: The keywords of plan(), such as passband and attenuation.

    Returns:
        float32 samples for a real `x`, and complex64 for a complex one.
    """
    lazy = _is_dask(x)
    if not lazy:
        x = np.asarray(x)
    axis, threads = operator.index(axis), count_workers(workers)
    check_axis(axis, x.ndim)
    in_type = working_type(x.dtype, "x's dtype")
    clock = Clock(ppm, time_offset)
    chosen = _choose_plan(in_rate, out_rate, spec, clock, in_type.kind == "c")
    if lazy and any(math.isnan(size) for size in x.shape):
        raise ValueError("x has chunks of unknown size; call x.compute_chunk_sizes()")
    axis %= x.ndim
    stream = ArrayStream(chosen, in_type)
    padded = pad_ends(x, axis, pad, stream, clock)
    y: Any
    if lazy:
        from .lazy import resample_lazily

        y = resample_lazily(padded.samples, stream, axis, padded.outputs)
    else:
        y = convert_span(stream, padded.samples, axis, padded.outputs, threads)
    if padded.level is not None:
        y += padded.level
    return y
