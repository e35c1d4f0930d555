# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import SupportsFloat as Real, overload

from gnuradio.gr.gr_python import block
from numpy.typing import ArrayLike

from ._plans.plan import Plan

# The build puts the keywords of the specification in place of each `**spec`.


class resampler(block):
    def plan(self) -> Plan: ...
    def delay(self) -> float: ...
    def configure(self, **settings: object) -> None: ...
    def try_configure(self, **settings: object) -> bool: ...
    def set_max_buffering(self, max_buffering: Real | None) -> None: ...


class fir_resampler(resampler):
    def interpolation(self) -> int: ...
    def decimation(self) -> int: ...
    def set_taps(self, taps: ArrayLike | None) -> None: ...


class decimator(fir_resampler):
    def __init__(
        self, decimation: Real, taps: ArrayLike | None = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        max_buffering: Real | None = ..., streams: int = ...,
    ) -> None: ...
    def set_decimation(self, decimation: Real) -> None: ...


class decimator_ccf(decimator):
    ...


class decimator_ccc(decimator):
    ...


class decimator_fff(decimator):
    ...


class decimator_fcc(decimator):
    ...


class decimator_scc(decimator):
    ...


class decimator_fsf(decimator):
    ...


class interpolator(fir_resampler):
    def __init__(
        self, interpolation: Real, taps: ArrayLike | None = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        max_buffering: Real | None = ..., streams: int = ...,
    ) -> None: ...
    def set_interpolation(self, interpolation: Real) -> None: ...


class interpolator_ccf(interpolator):
    ...


class interpolator_ccc(interpolator):
    ...


class interpolator_fff(interpolator):
    ...


class interpolator_fcc(interpolator):
    ...


class interpolator_scc(interpolator):
    ...


class interpolator_fsf(interpolator):
    ...


class rational_resampler(fir_resampler):
    def __init__(
        self, interpolation: Real, decimation: Real, taps: ArrayLike | None = ...,
        fractional_bw: Real = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        max_buffering: Real | None = ..., streams: int = ...,
    ) -> None: ...
    def set_interpolation(self, interpolation: Real) -> None: ...
    def set_decimation(self, decimation: Real) -> None: ...
    def set_factors(self, interpolation: Real, decimation: Real) -> None: ...


class rational_resampler_ccf(rational_resampler):
    ...


class rational_resampler_ccc(rational_resampler):
    ...


class rational_resampler_fff(rational_resampler):
    ...


class rational_resampler_fcc(rational_resampler):
    ...


class rational_resampler_scc(rational_resampler):
    ...


class rational_resampler_fsf(rational_resampler):
    ...


class bandpass_resampler(resampler):
    def band(self) -> int: ...
    def set_band(self, band: Real) -> None: ...


class bandpass_decimator(bandpass_resampler):
    def __init__(
        self, decimation: Real, band: Real, fractional_bw: Real = ...,
        attenuation: Real = ..., ripple: Real = ..., upright: bool = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        max_buffering: Real | None = ..., streams: int = ...,
    ) -> None: ...
    def set_decimation(self, decimation: Real) -> None: ...


class bandpass_decimator_cc(bandpass_decimator):
    ...


class bandpass_decimator_ff(bandpass_decimator):
    ...


class bandpass_interpolator(bandpass_resampler):
    def __init__(
        self, interpolation: Real, band: Real, fractional_bw: Real = ...,
        attenuation: Real = ..., ripple: Real = ..., upright: bool = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        max_buffering: Real | None = ..., streams: int = ...,
    ) -> None: ...
    def set_interpolation(self, interpolation: Real) -> None: ...


class bandpass_interpolator_cc(bandpass_interpolator):
    ...


class bandpass_interpolator_ff(bandpass_interpolator):
    ...


class multistage(resampler):
    @overload
    def __init__(
        self, plan: Plan,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        in_format: str = ...,
        max_buffering: Real | None = ..., streams: int = ...,
        *, ppm: Real = ..., time_offset: Real = ...,
    ) -> None: ...

    @overload
    def __init__(
        self, in_rate: Real, out_rate: Real, *,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        in_format: str = ...,
        streams: int = ..., ppm: Real = ..., time_offset: Real = ...,
        **spec: object,
    ) -> None: ...
    def set_rates(self, in_rate: Real, out_rate: Real) -> None: ...
    def set_plan(self, plan: Plan) -> None: ...
    def ppm(self) -> float: ...
    def set_ppm(self, ppm: Real) -> None: ...
    def time_offset(self) -> float: ...
    def set_time_offset(self, seconds: Real) -> None: ...


class multistage_cc(multistage):
    ...


class multistage_ff(multistage):
    ...


class converter(resampler):
    def center_freq(self) -> float: ...
    def freq_slope(self) -> float: ...
    def set_taps(self, taps: ArrayLike | None) -> None: ...
    def set_plan(self, plan: Plan) -> None: ...
    def set_center_freq(self, center_freq: Real, slope: Real = ...) -> None: ...
    def ppm(self) -> float: ...
    def set_ppm(self, ppm: Real) -> None: ...
    def time_offset(self) -> float: ...
    def set_time_offset(self, seconds: Real) -> None: ...
    def set_rates(self, in_rate: Real, out_rate: Real) -> None: ...


class _downconverter(converter):
    def __init__(
        self, in_rate: Real, out_rate: Real, center_freq: Real, *,
        taps: ArrayLike | None = ..., plan: Plan | None = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        in_format: str = ...,
        streams: int = ..., ppm: Real = ..., time_offset: Real = ...,
        **spec: object,
    ) -> None: ...


class downconverter_cc(_downconverter):
    ...


class downconverter_fc(_downconverter):
    ...


class upconverter_cc(converter):
    def __init__(
        self, in_rate: Real, out_rate: Real, center_freq: Real, *,
        taps: ArrayLike | None = ..., plan: Plan | None = ...,
        align: bool = ..., flush: bool = ..., length_tag_key: str = ...,
        streams: int = ..., ppm: Real = ..., time_offset: Real = ...,
        **spec: object,
    ) -> None: ...


class clock_bridge(resampler):
    def __init__(
        self, in_rate: Real, out_rate: Real, latency: Real = ..., *,
        streams: int = ..., sink_buffer: Real | None = ...,
        **spec: object,
    ) -> None: ...
    def ppm(self) -> float: ...
    def slips(self) -> int: ...
    def queued(self) -> float: ...


class clock_bridge_cc(clock_bridge):
    ...


class clock_bridge_ff(clock_bridge):
    ...


class bank(block):
    def set_channel(
        self, channel: int, *, center_freq: Real | None = ...,
        freq_slope: Real | None = ..., passband: Real | Sequence[Real] | None = ...,
        stopband: Real | Sequence[Real] | None = ..., gain: Real | None = ...,
        enabled: bool | None = ...,
    ) -> None: ...
    def set_center_freq(self, channel: int, center_freq: Real) -> None: ...
    def set_center_freqs(self, center_freqs: Sequence[Real] | ArrayLike) -> None: ...
    def center_freqs(self) -> list[float]: ...
    def set_enabled(self, channel: int, on: bool) -> None: ...
    def enabled(self, channel: int) -> bool: ...
    def configure(self, **settings: object) -> None: ...
    def try_configure(self, **settings: object) -> bool: ...
    def plan(self, channel: int = ...) -> Plan: ...
    def delay(self, channel: int = ...) -> float: ...


class _channelizer(bank):
    # The edges and the gain may be lists here, so the specification is left open.
    def __init__(
        self, in_rate: Real, out_rate: Real | Sequence[Real] | ArrayLike,
        center_freqs: Sequence[Real] | ArrayLike, *,
        align: bool = ..., flush: bool = ..., in_format: str = ...,
        vector: bool = ..., threads: int = ..., when_off: str = ...,
        freq_slopes: ArrayLike | None = ..., enabled: ArrayLike | None = ...,
        **keywords: object,
    ) -> None: ...


class channelizer_cc(_channelizer):
    ...


class channelizer_fc(_channelizer):
    ...


class combiner_cc(bank):
    def __init__(
        self, in_rate: Real | Sequence[Real] | ArrayLike, out_rate: Real,
        center_freqs: Sequence[Real] | ArrayLike, *,
        align: bool = ..., flush: bool = ...,
        vector: bool = ..., threads: int = ...,
        freq_slopes: ArrayLike | None = ..., enabled: ArrayLike | None = ...,
        **keywords: object,
    ) -> None: ...
