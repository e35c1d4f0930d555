# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the package exports. Their base classes stay private."""
from . import _grc  # noqa: F401
from ._blocks import *  # noqa: F403

__all__ = [  # noqa: F405
    "bandpass_decimator_cc", "bandpass_decimator_ff", "bandpass_interpolator_cc",
    "bandpass_interpolator_ff", "channelizer_cc", "channelizer_fc", "clock_bridge_cc",
    "clock_bridge_ff", "combiner_cc", "decimator_ccc", "decimator_ccf", "decimator_fcc",
    "decimator_fff", "decimator_fsf", "decimator_scc", "downconverter_cc",
    "downconverter_fc", "interpolator_ccc", "interpolator_ccf", "interpolator_fcc",
    "interpolator_fff", "interpolator_fsf", "interpolator_scc", "multistage_cc",
    "multistage_ff", "rational_resampler_ccc", "rational_resampler_ccf",
    "rational_resampler_fcc", "rational_resampler_fff", "rational_resampler_fsf",
    "rational_resampler_scc", "upconverter_cc",
]
