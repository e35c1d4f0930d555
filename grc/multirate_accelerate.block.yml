# SPDX-License-Identifier: GPL-3.0-or-later
id: multirate_accelerate
label: Accelerate
category: '[Multirate]'
flags: [python, cpp]

parameters:
-   id: buffer_time
    label: Buffer Time (s)
    dtype: raw
    default: ''
    hide: ${ 'none' if buffer_time else 'part' }
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: raw
    default: ''
    hide: ${ 'none' if samp_rate else 'part' }
-   id: report
    label: Report at Exit
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

asserts:
- ${ not buffer_time or 0.001 <= buffer_time <= 1 }
- ${ not samp_rate or samp_rate > 0 }

# Among the imports, it comes before any variable or block is made. The editor runs the
# imports too, so the rest is asked for later.
templates:
    imports: |-
        from gnuradio import multirate
        multirate.accelerate()
    make: multirate.accelerate(${buffer_time or None} or None, ${samp_rate or None} or None, report=${report})

cpp_templates:
    includes: ['#include <gnuradio/multirate/accelerate.h>']
    make: |-
        <%! from gnuradio.multirate._grc.cpp import cpp %>\
        gr::multirate::accelerate(${cpp(buffer_time) if buffer_time and buffer_time() is not None else 0}, ${cpp(samp_rate) if samp_rate and samp_rate() is not None else 0}, ${'true' if report() else 'false'});
    link: ['gnuradio::gnuradio-multirate-accelerate']
    packages: ['gnuradio-multirate']

documentation: |-
    Runs the flowgraph's stock filters on faster kernels. Drop it anywhere on the canvas; it has no ports.

    It covers the Low Pass, High Pass, Band Pass, Band Reject and Root Raised Cosine dialogs, the FIR, FFT and Frequency Xlating filters, the Rational and Polyphase Arbitrary resamplers and Hilbert, also inside hierarchical blocks written in Python, such as WBFM Receive. Their samples, tags, sliders and messages stay as they were.

    Buffer Time: from 0.001 to 1 seconds; try 0.02. Fast streams get buffers that span this long, so threads wake less often, and a receiver's sound comes at most half of it later. A transmitter's slow buffers shrink towards it. Left blank, the buffers stay as they are.

    Sample Rate: that of the fastest source or sink. Leave it blank unless the log asks for it.

    Report at Exit: prints which blocks were replaced, where the time and the delay went, and what to try next.

file_format: 1
