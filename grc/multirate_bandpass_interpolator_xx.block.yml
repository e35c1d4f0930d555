# SPDX-License-Identifier: GPL-3.0-or-later
id: multirate_bandpass_interpolator_xx
label: Bandpass Interpolator
category: '[Multirate]'
flags: [python]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: cc
    options: [cc, ff]
    option_labels:
    - Complex
    - Float
    option_attributes:
        item: [complex, float]
    hide: part
-   id: interpolation
    label: Interpolation
    dtype: real
    default: '4'
-   id: band
    label: Band
    dtype: real
    default: '1'
-   id: fractional_bw
    label: Fractional BW
    dtype: real
    default: '0.4'
    hide: part
-   id: attenuation
    label: Attenuation (dB)
    dtype: real
    default: '80'
    hide: part
-   id: ripple
    label: Ripple (dB)
    category: Advanced
    dtype: real
    default: '0.01'
    hide: part
-   id: upright
    label: Upright
    category: Advanced
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if type == 'cc' else 'part' }
-   id: align
    label: Align
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if align else 'none' }
-   id: flush
    label: Flush
    category: Advanced
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if flush else 'none' }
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
    dtype: ${ type.item }
-   domain: message
    id: config
    optional: true
    hide: ${ not show_config }

outputs:
-   domain: stream
    dtype: ${ type.item }

asserts:
- >-
    ${ 1 <= interpolation <= 1e7 and interpolation % 1 == 0 or
    multirate._grc.blame('interpolation', 'use a whole number from 1 to 10^7') }
- >-
    ${ band % 1 == 0 and abs(band) < interpolation and (band >= 0 or type == 'cc') or
    multirate._grc.blame('band',
    'use a whole number below the interpolation, negative only if complex') }
- >-
    ${ 0 < fractional_bw < 0.5 or
    multirate._grc.blame('fractional_bw', 'use more than 0 and less than 0.5') }
- >-
    ${ 20 <= attenuation <= 140 or
    multirate._grc.blame('attenuation', 'use 20 to 140 dB') }
- >-
    ${ 1e-5 <= ripple <= 3 or
    multirate._grc.blame('ripple', 'use 1e-5 to 3 dB') }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.bandpass_interpolator_${type}(
            interpolation=${interpolation},
            band=${band},
            fractional_bw=${fractional_bw},
            attenuation=${attenuation},
            ripple=${ripple},
            upright=${upright},
            align=${align},
            flush=${flush},
            length_tag_key=${length_tag_key})
    callbacks:
    - >-
        try_configure(**{'interpolation': ${interpolation}, 'band': ${band},
        'fractional_bw': ${fractional_bw}, 'attenuation': ${attenuation},
        'ripple': ${ripple}, 'upright': ${upright}})

documentation: |-
    Puts a signal into one of M equal bands, at M times the rate and with gain 1. Tags \
    stay on their samples, and rx_rate and rx_time stay true.

    Interpolation:
    M, a whole number.

    Band:
    With Fs the higher rate in Hz, real band k (0 to M - 1) runs from k Fs/2M to (k + \
    1) Fs/2M. Complex band k is Fs/M wide and centred on k Fs/M; k may be negative.

    Fractional BW:
    Half the share of the band that is passband, below 0.5.

    Attenuation, Ripple (dB):
    Outside the band, 20 to 140; and in the passband.

    Upright:
    Turns odd real bands, which are mirrored, the right way up.

    Align:
    Takes out the filter's delay, so that the output keeps time with the input.

    Flush:
    Runs the filter past the end of the input and of each burst, so that their last \
    samples come out.

    Length Tag Key:
    If not empty, each packet is converted by itself and this tag is rewritten.

    Config port:
    Takes a dictionary of new settings: interpolation, band, fractional_bw, \
    attenuation, ripple, upright. These fields may also follow a slider. A bad value \
    is logged, and the old setting runs on.

file_format: 1
