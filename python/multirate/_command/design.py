# SPDX-License-Identifier: GPL-3.0-or-later
"""Design a filter, and write its taps as text, JSON or a C header."""

import inspect
import os
import re
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

from .. import design
from .._files.outputs import Outputs
from . import export, units
from .specification import flag

# Each is a function of multirate.design, whose parameters become its options.
_KINDS = {
    "kaiser": "A Kaiser-window low-pass that meets the tolerances",
    "equiripple": "The shortest low-pass that meets the tolerances",
    "multiband": "The shortest filter that protects the passband from aliases",
    "halfband": "The shortest half-band filter",
    "cic_compensator": "The shortest low-pass that undoes a CIC decimator's droop",
    "windowed": "The ideal low-pass under a window",
    "remez": "The filter of least weighted error in any bands",
    "mmse": "The interpolator of least mean-square error",
    "minimax": "The interpolator of least peak error",
    "lagrange": "The polynomial interpolator",
    "goodman_carey": "One of Goodman and Carey's nine filters, as integers",
}
_EXTENSIONS = {".json": "json", ".h": "c", ".hpp": "c", ".c": "c"}


def _hertz(text: str) -> float:
    return float(units.frequency(text))


def _list_of(read: Callable[[str], float]) -> Callable[[str], list[float]]:
    return lambda text: [read(word) for word in re.split(r"[,\s]+", text.strip("[] "))]


def _window(text: str) -> str | tuple[str, float]:
    name, colon, parameter = text.lower().partition(":")
    if colon and name in ("kaiser", "general_hamming"):
        return name, units.number(parameter)
    if not colon and name in ("hamming", "hann", "rectangular", "boxcar"):
        return name
    raise ArgumentTypeError(
        f"{text!r} must be hamming, hann, rectangular, kaiser:BETA or general_hamming:A"
    )


# A parameter's reader (None for a switch), the name of its value, and its help.
_PARAMETERS: dict[str, tuple[Callable[[str], Any] | None, str, str]] = {
    "samp_rate": (_hertz, "RATE", "the rate at which the filter runs"),
    "passband": (_hertz, "HZ", "one-sided edge"),
    "stopband": (_hertz, "HZ", "one-sided edge"),
    "cutoff": (_hertz, "HZ", "where the gain is one half"),
    "attenuation": (units.decibels, "DB", "in the stopband"),
    "ripple": (units.decibels, "DB", "in the passband"),
    "gain": (units.number, "GAIN", "an interpolator by L needs L"),
    "odd": (None, "", "allow only odd lengths"),
    "float32": (None, "", "round the taps to float32 before measuring them"),
    "factor": (units.count, "N", "the decimation or interpolation"),
    "order": (units.count, "N", "the CIC decimator's integrators"),
    "type": (str, "TYPE", "bandpass, hilbert or differentiator"),
    "numtaps": (units.count, "N", "the length"),
    "window": (_window, "NAME", "hamming, hann, rectangular or kaiser:BETA"),
    "bands": (_list_of(_hertz), "HZ,...", "two edges for each band"),
    "desired": (_list_of(units.number), "GAIN,...", "one for each band"),
    "weight": (_list_of(units.number), "WEIGHT,...", "one for each band"),
    "L": (units.count, "L", "the factor"),
    "R": (units.count, "R", "input samples used on each side"),
    "alpha": (units.number, "SHARE", "of the input's band that the signal occupies"),
    "spectrum": (_list_of(units.number), "POWER,...", "from DC to the signal's edge"),
    "k": (units.count, "K", "1 to 9, for F1 to F9"),
}
_FLAGS = {"L": "--interpolation", "R": "--half-length", "k": "--number"}


def _add_parameter(parser: ArgumentParser, parameter: inspect.Parameter) -> None:
    read, metavar, text = _PARAMETERS[parameter.name]
    required = parameter.default is parameter.empty
    settings: dict[str, Any] = {"action": "store_true"}
    if read:
        settings = {"type": read, "metavar": metavar, "required": required}
        text += "" if required or parameter.default is None else f" ({parameter.default})"
    name = _FLAGS.get(parameter.name, flag(parameter.name))
    parser.add_argument(
        name, dest=parameter.name, default=SUPPRESS, help=text, **settings
    )


def add_options(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(metavar="KIND", required=True)
    for kind, summary in _KINDS.items():
        child = kinds.add_parser(
            kind.replace("_", "-"), help=summary, description=f"{summary}."
        )
        child.set_defaults(kind=kind)
        for parameter in inspect.signature(getattr(design, kind)).parameters.values():
            if parameter.name in _PARAMETERS:
                _add_parameter(child, parameter)
        add = child.add_argument_group("output").add_argument
        add("-o", "--output", default="-", metavar="FILE", help="(standard output)")
        add("--format", choices=("text", "json", "c"), help="by default, from FILE's end")
        add("--name", type=export.c_name, default="taps", help="of the C array (taps)")
        add("--plot", metavar="FILE", help="draw the filter, as .png, .svg or .pdf")
        add("-f", "--force", action="store_true", help="replace existing files")


def _render(options: Namespace, taps: list[float], arguments: dict[str, Any]) -> str:
    extension = os.path.splitext(options.output)[1].lower()
    format = options.format or _EXTENSIONS.get(extension, "text")
    if format == "c":
        return export.as_header(taps, options.kind, arguments, options.name)
    write = export.as_json if format == "json" else export.as_text
    return write(taps, options.kind, arguments)


def run(options: Namespace, parser: ArgumentParser) -> None:
    function = getattr(design, options.kind)
    given = {name: value for name, value in vars(options).items() if name in _PARAMETERS}
    call = inspect.signature(function).bind(**given)
    call.apply_defaults()
    arguments = dict(call.arguments)
    taps = function(**arguments)
    with Outputs(options.force, []) as outputs:
        if options.plot:
            from . import figures

            figures.save(
                lambda: figures.draw_design(taps, options.kind, arguments),
                options.plot,
                outputs,
            )
        outputs.write_text(options.output, _render(options, taps.tolist(), arguments))
