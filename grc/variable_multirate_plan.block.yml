# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_multirate_plan
label: Multirate Plan
category: '[Multirate]'
flags: [show_id, python]

parameters:
-   id: in_rate
    label: Input Rate (Hz)
    dtype: real
    default: samp_rate
-   id: out_rate
    label: Output Rate (Hz)
    dtype: real
    default: '48e3'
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
    dtype: real
    default: '0.01'
    hide: part
-   id: max_latency
    label: Max Latency (s)
    category: Advanced
    dtype: real
    default: '0'
    hide: part
-   id: objective
    label: Objective
    dtype: enum
    default: speed
    options: [speed, multiplies, storage, delay]
    option_labels: [Speed, Fewest multiplies, Least storage, Least delay]
    hide: ${ 'part' if objective == 'speed' else 'none' }
-   id: method
    label: Method
    category: Advanced
    dtype: enum
    default: auto
    options: [auto, single, halfband, optimal, goodman_carey]
    option_labels: [Automatic, Single stage, Half-band cascade, Optimal factors, Goodman-Carey]
    hide: ${ 'part' if method == 'auto' else 'none' }
-   id: max_stages
    label: Max Stages
    category: Advanced
    dtype: real
    default: '0'
    hide: part
-   id: tolerance
    label: Rate Tolerance
    category: Advanced
    dtype: real
    default: '0'
    hide: part

value: >-
    ${ multirate._grc.plan(in_rate, out_rate, passband=passband or None,
    stopband=stopband or None, attenuation=attenuation, ripple=ripple,
    max_latency=max_latency or None, objective=str(objective), method=str(method),
    max_stages=max_stages or None, tolerance=tolerance) }

asserts:
- >-
    ${ 0 < in_rate < float('inf') or
    multirate._grc.blame('in_rate', 'use a rate above 0 Hz') }
- >-
    ${ 0 < in_rate / 1e7 <= out_rate <= in_rate * 1e7 or
    multirate._grc.blame('out_rate', 'use a rate within 10^7 times of the input rate') }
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
- >-
    ${ max_stages >= 0 and max_stages % 1 == 0 or
    multirate._grc.blame('max_stages', 'use a whole number, or 0 for no limit') }
- >-
    ${ 0 <= tolerance <= 0.5 or
    multirate._grc.blame('tolerance', 'use a share of the output rate, up to 0.5') }

templates:
    imports: from gnuradio import multirate
    var_make: |-
        self.${id} = ${id} = multirate.plan(
            ${in_rate},
            ${out_rate},
            passband=${passband} or None,
            stopband=${stopband} or None,
            attenuation=${attenuation},
            ripple=${ripple},
            max_latency=${max_latency} or None,
            objective='${objective}',
            method='${method}',
            max_stages=${max_stages} or None,
            tolerance=${tolerance})
    # The keywords are quoted because GRC would take them for variables of the same name.
    # An exception that left a slider's callback would end the program.
    callbacks:
    - |-
        try:
            self.set_${id}(multirate.plan(${in_rate}, ${out_rate}, **{
                'passband': ${passband} or None, 'stopband': ${stopband} or None,
                'attenuation': ${attenuation}, 'ripple': ${ripple},
                'max_latency': ${max_latency} or None, 'objective': '${objective}',
                'method': '${method}', 'max_stages': ${max_stages} or None,
                'tolerance': ${tolerance}}))
        except ValueError as _refusal:
            gr.logger('${id}').error(str(_refusal))

documentation: |-
    A variable that holds a plan: the chain of stages for one conversion, measured to \
    meet the specification. Give its ID to a Multistage Resampler that is Set By Plan. \
    Its figures can be used in other fields, as ID.delay or ID.out_rate.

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

    Objective:
    What the planner minimises. Any but Speed may take some seconds.

    Method:
    Automatic searches mixtures of the others.

    Max Stages:
    0 means no limit.

    Rate Tolerance:
    The relative error allowed in the output rate, for the sake of a simpler ratio. \
    With 0 the ratio is exact.

file_format: 1
