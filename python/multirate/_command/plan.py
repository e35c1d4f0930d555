# SPDX-License-Identifier: GPL-3.0-or-later
"""Show the stages of a conversion, and their cost."""

from argparse import ArgumentParser, Namespace

from .._files.outputs import Outputs
from . import specification, units


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    for flag in ("--in-rate", "--out-rate"):
        add(flag, type=units.rate, required=True, metavar="RATE", help="as 48k or 2.4M")
    add("--json", action="store_true", help="print the whole plan, for `convert --plan`")
    add("--plot", metavar="FILE", help="draw the response, as .png, .svg or .pdf")
    add("-f", "--force", action="store_true", help="replace an existing plot")
    specification.add_options(parser)


def run(options: Namespace, parser: ArgumentParser) -> None:
    plan = specification.make_plan(options, options.in_rate)
    with Outputs(options.force, []) as outputs:
        if options.plot:
            from . import figures

            figures.save(plan.plot, options.plot, outputs)
        outputs.write_text("-", f"{plan.to_json() if options.json else plan}\n")
