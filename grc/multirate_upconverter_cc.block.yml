# SPDX-License-Identifier: GPL-3.0-or-later
id: multirate_upconverter_cc
label: Upconverter
category: '[Multirate]'
flags: [python]

parameters:
-   id: in_rate
    label: Input Rate (Hz)
    dtype: real
    default: '48e3'
-   id: out_rate
    label: Output Rate (Hz)
    dtype: real
    default: samp_rate
-   id: center_freq
    label: Center Freq (Hz)
    dtype: real
    default: '0'
-   id: passband
    label: Passband (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if str(passband) == '0' else 'none' }
-   id: stopband
    label: Stopband (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if str(stopband) == '0' else 'none' }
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
-   id: max_latency
    label: Max Latency (s)
    category: Advanced
    dtype: real
    default: '0'
    hide: part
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
    dtype: complex
-   domain: message
    id: freq
    optional: true
-   domain: message
    id: config
    optional: true
    hide: ${ not show_config }

outputs:
-   domain: stream
    dtype: complex

asserts:
- >-
    ${ 0 < in_rate < float('inf') or
    multirate._grc.blame('in_rate', 'use a rate above 0 Hz') }
- >-
    ${ 0 < in_rate / 1e7 <= out_rate <= in_rate * 1e7 or
    multirate._grc.blame('out_rate', 'use a rate within 10^7 times of the input rate') }
- >-
    ${ abs(center_freq) < float('inf') or
    multirate._grc.blame('center_freq', 'use a finite frequency') }
- >-
    ${ 0 <= passband < min(in_rate, out_rate) / 2 or
    multirate._grc.blame('passband',
    'use under half the lower rate, or 0 for 0.4 of it') }
- >-
    ${ stopband == 0 or (passband or 0.4 * min(in_rate, out_rate)) < stopband <=
    min(in_rate, out_rate) - (passband or 0.4 * min(in_rate, out_rate)) or
    multirate._grc.blame('stopband',
    'use more than the passband, up to the lower rate less the passband') }
- >-
    ${ 20 <= attenuation <= 140 or
    multirate._grc.blame('attenuation', 'use 20 to 140 dB') }
- >-
    ${ 1e-5 <= ripple <= 3 or
    multirate._grc.blame('ripple', 'use 1e-5 to 3 dB') }
- >-
    ${ max_latency >= 0 or
    multirate._grc.blame('max_latency', 'use seconds, or 0 for no limit') }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.upconverter_cc(
            in_rate=${in_rate},
            out_rate=${out_rate},
            center_freq=${center_freq},
            passband=${passband},
            stopband=${stopband},
            attenuation=${attenuation},
            ripple=${ripple},
            max_latency=${max_latency},
            align=${align},
            flush=${flush},
            length_tag_key=${length_tag_key})
    callbacks:
    - >-
        try_configure(**{'in_rate': ${in_rate}, 'out_rate': ${out_rate},
        'center_freq': ${center_freq}, 'passband': ${passband}, 'stopband': ${stopband},
        'attenuation': ${attenuation}, 'ripple': ${ripple},
        'max_latency': ${max_latency}})

documentation: |-
    Converts between any two rates and moves 0 Hz to Center Freq. Tags stay on their \
    samples; tx_sob and tx_time go on a burst's first sample, and tx_eob on its last.

    Center Freq (Hz):
    Where the input's 0 Hz comes out. The phase runs on unbroken when it changes.

    Input Rate, Output Rate (Hz):
    Any two within 10^7 times of each other. Their ratio is kept exactly.

    Passband (Hz):
    The one-sided edge up to which the gain is 1. 0 means 0.4 of the lower rate.

    Stopband (Hz):
    The one-sided edge from which all is attenuated. 0 means 0.5 of the lower rate, so \
    that nothing aliases.

    Attenuation, Ripple (dB):
    Of the stopband, aliases and images, 20 to 140; and of the passband.

    Max Latency (s):
    A limit on delay and buffering together. With 0, buffering adds at most 20 ms or \
    the filter's length.

    Align:
    Takes out the filter's delay, so that the output keeps time with the input.

    Flush:
    Runs the filter past the end of the input and of each burst, so that their last \
    samples come out.

    Length Tag Key:
    If not empty, each packet is converted by itself and this tag is rewritten.

    Freq port:
    Retunes on the stock message: a (freq . value) pair or a dictionary with that key, \
    in Hz.

    Config port:
    Takes a dictionary of new settings: in_rate, out_rate, center_freq, passband, \
    stopband, attenuation, ripple, max_latency. These fields may also follow a slider. \
    A bad value is logged, and the old setting runs on.

file_format: 1
