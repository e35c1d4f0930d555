# SPDX-License-Identifier: GPL-3.0-or-later
id: multirate_rational_resampler_xxx
label: Multirate L/M Resampler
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
-   id: interpolation
    label: Interpolation
    dtype: real
    default: '1'
-   id: decimation
    label: Decimation
    dtype: real
    default: '1'
-   id: taps
    label: Taps
    dtype: ${ type.taps + '_vector' }
    default: '[]'
    hide: ${ 'part' if str(taps) == '[]' else 'none' }
-   id: fractional_bw
    label: Fractional BW
    dtype: real
    default: '0.4'
    hide: part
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
    ${ 1 <= interpolation <= 2**53 and interpolation % 1 == 0 or
    multirate._grc.blame('interpolation', 'use a whole number from 1 to 2^53') }
- >-
    ${ 1 <= decimation <= 2**53 and decimation % 1 == 0 or
    multirate._grc.blame('decimation', 'use a whole number from 1 to 2^53') }
- >-
    ${ 0 <= fractional_bw < 0.5 or
    multirate._grc.blame('fractional_bw', 'use less than 0.5') }
- >-
    ${ decimation <= interpolation * 1e7 and interpolation <= decimation * 1e7 or
    multirate._grc.blame('decimation', 'use factors within 10^7 times of each other') }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.rational_resampler_${type}(
            interpolation=${interpolation},
            decimation=${decimation},
            taps=${taps},
            fractional_bw=${fractional_bw},
            align=${align},
            flush=${flush},
            length_tag_key=${length_tag_key})
    callbacks:
    - >-
        try_configure(**{'interpolation': ${interpolation}, 'decimation': ${decimation},
        'taps': ${taps}, 'fractional_bw': ${fractional_bw}})

documentation: |-
    Changes the rate by Interpolation / Decimation. Tags stay on their samples, and \
    rx_rate and rx_time stay true.

    Interpolation, Decimation:
    Whole numbers within 10^7 times of each other.

    Taps:
    Used as they are, with no gain added. Leave them empty for a planned filter of \
    gain 1 that lets nothing alias above -80 dB.

    Fractional BW:
    The planned filter's passband edge over the lower rate, below 0.5. 0 means 0.4.

    Align:
    Takes out the filter's delay, so that the output keeps time with the input.

    Flush:
    Runs the filter past the end of the input and of each burst, so that their last \
    samples come out.

    Length Tag Key:
    If not empty, each packet is converted by itself and this tag is rewritten.

    Config port:
    Takes a dictionary of new settings: interpolation, decimation, taps, \
    fractional_bw. These fields may also follow a slider. A bad value is logged, and \
    the old setting runs on.

file_format: 1
