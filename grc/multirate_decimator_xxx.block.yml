# SPDX-License-Identifier: GPL-3.0-or-later
id: multirate_decimator_xxx
label: Multirate Decimator
category: '[Multirate]'
flags: [python]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: ccf
    options: [ccf, ccc, fff, fcc, scc, fsf]
    option_labels:
    - Complex->Complex (Real Taps)
    - Complex->Complex (Complex Taps)
    - Float->Float (Real Taps)
    - Float->Complex (Complex Taps)
    - Short->Complex (Complex Taps)
    - Float->Short (Real Taps)
    option_attributes:
        input: [complex, complex, float, float, short, float]
        output: [complex, complex, float, complex, complex, short]
        taps: [real, complex, real, complex, complex, real]
    hide: part
-   id: decimation
    label: Decimation
    dtype: real
    default: '2'
-   id: taps
    label: Taps
    dtype: ${ type.taps + '_vector' }
    default: '[]'
    hide: ${ 'part' if str(taps) == '[]' else 'none' }
-   id: align
    label: Align
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if not align else 'none' }
-   id: flush
    label: Flush
    category: Advanced
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if not flush else 'none' }
-   id: length_tag_key
    label: Length Tag Key
    category: Advanced
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }
-   id: show_config
    label: Show Config Port
    category: Advanced
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

inputs:
-   domain: stream
    dtype: ${ type.input }
-   domain: message
    id: config
    optional: true
    hide: ${ not show_config }

outputs:
-   domain: stream
    dtype: ${ type.output }

asserts:
- >-
    ${ 1 <= decimation <= 1e7 and decimation % 1 == 0 or
    multirate._grc.blame('decimation', 'use a whole number from 1 to 10^7') }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.decimator_${type}(
            decimation=${decimation},
            taps=${taps},
            align=${align},
            flush=${flush},
            length_tag_key=${length_tag_key})
    callbacks:
    - >-
        try_configure(**{'decimation': ${decimation}, 'taps': ${taps}})

documentation: |-
    Filters, and keeps one sample in Decimation. Tags stay on their samples, and \
    rx_rate and rx_time stay true.

    Decimation:
    A whole number from 1 to 10^7.

    Taps:
    Used as they are, with no gain added. Leave them empty for a planned filter of \
    gain 1 that lets nothing alias above -80 dB.

    Align:
    Takes out the filter's delay, so that the output keeps time with the input.

    Flush:
    Runs the filter past the end of the input and of each burst, so that their last \
    samples come out.

    Length Tag Key:
    If not empty, each packet is converted by itself and this tag is rewritten.

    Config port:
    Takes a dictionary of new settings: decimation, taps. These fields may also follow \
    a slider. A bad value is logged, and the old setting runs on.

file_format: 1
