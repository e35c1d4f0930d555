# SPDX-License-Identifier: GPL-3.0-or-later
id: multirate_accelerate
label: Accelerate
category: '[Multirate]'
flags: [python]

parameters:
-   id: report
    label: Report at Exit
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

# Among the imports, it comes before any variable or block is made. The editor runs the
# imports too, so the report is asked for later.
templates:
    imports: |-
        from gnuradio import multirate
        multirate.accelerate()
    make: multirate.accelerate(report=${report})

documentation: |-
    Runs the flowgraph's stock filters on faster kernels. Drop it anywhere on the canvas; it has no ports.

    It covers the Low Pass, High Pass, Band Pass, Band Reject and Root Raised Cosine dialogs, the FIR, FFT and Frequency Xlating filters, the Rational and Polyphase Arbitrary resamplers and Hilbert, also inside hierarchical blocks written in Python, such as WBFM Receive. Their samples, tags, sliders and messages stay as they were.

    Report at Exit: prints which blocks were replaced, and which were left and why.

file_format: 1
