# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_multirate_taps
label: Multirate Filter Taps
category: '[Multirate]'
flags: [show_id, python]

# A field that is not in use becomes a string, so that it cannot hold an unseen error.
parameters:
-   id: method
    label: Method
    dtype: enum
    default: equiripple
    options: [equiripple, kaiser, multiband, halfband]
    option_labels: [Equiripple, Kaiser window, Multiband, Half-band]
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: factor
    label: Factor
    dtype: ${ 'string' if method != 'multiband' else 'real' }
    default: '4'
    hide: ${ 'all' if method != 'multiband' else 'none' }
-   id: passband
    label: Passband (Hz)
    dtype: real
    default: samp_rate / 10
-   id: stopband
    label: Stopband (Hz)
    dtype: ${ 'string' if method in ('multiband', 'halfband') else 'real' }
    default: samp_rate / 8
    hide: ${ 'all' if method in ('multiband', 'halfband') else 'none' }
-   id: attenuation
    label: Attenuation (dB)
    dtype: real
    default: '80'
-   id: ripple
    label: Ripple (dB)
    dtype: ${ 'string' if method == 'halfband' else 'real' }
    default: '0.01'
    hide: ${ 'all' if method == 'halfband' else 'part' }
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: ${ 'part' if str(gain) == '1' else 'none' }
-   id: odd
    label: Odd Length
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if method == 'halfband' else 'part' }
-   id: value
    dtype: float_vector
    hide: all

value: >-
    ${ getattr(multirate.design, method)(
    *((factor, passband, attenuation, ripple) if method == 'multiband' else
    (passband, attenuation) if method == 'halfband' else
    (passband, stopband, attenuation, ripple)),
    samp_rate, gain=gain, float32=True,
    **({} if method == 'halfband' else {'odd': odd})).tolist() }

asserts:
- >-
    ${ 0 < samp_rate < float('inf') or
    multirate._grc.blame('samp_rate', 'use a rate above 0 Hz') }
- >-
    ${ method != 'multiband' or 2 <= factor <= 8192 and factor % 1 == 0 or
    multirate._grc.blame('factor', 'use a whole number from 2 to 8192') }
- >-
    ${ 0 < passband * (factor if method == 'multiband' else
    2 if method == 'halfband' else 1) < samp_rate / 2 or
    multirate._grc.blame('passband', 'use above 0 and under half the lower rate') }
- >-
    ${ method in ('multiband', 'halfband') or passband < stopband <= samp_rate / 2 or
    multirate._grc.blame('stopband', 'use more than the passband, up to half the rate') }
- >-
    ${ 1 <= attenuation <= 140 or
    multirate._grc.blame('attenuation', 'use 1 to 140 dB') }
- >-
    ${ method == 'halfband' or 1e-6 <= ripple <= 6 or
    multirate._grc.blame('ripple', 'use 1e-6 to 6 dB') }
- >-
    ${ 1e-12 <= gain <= 1e12 or
    multirate._grc.blame('gain', 'use 1e-12 to 1e12') }

# Keywords go in a dictionary, since GRC would mistake `gain=` for a variable of that name.
templates:
    imports: from gnuradio import multirate
    var_make: |-
        self.${id} = ${id} = multirate.design.${method}(\
        % if method == 'multiband':
        ${factor}, ${passband}, ${attenuation}, ${ripple}, ${samp_rate}, **{'odd': ${odd}, \
        % elif method == 'halfband':
        ${passband}, ${attenuation}, ${samp_rate}, **{\
        % else:
        ${passband}, ${stopband}, ${attenuation}, ${ripple}, ${samp_rate}, **{'odd': ${odd}, \
        % endif
        'gain': ${gain}, 'float32': True}).tolist()
    callbacks:
    - |-
        self.set_${id}(multirate.design.${method}(\
        % if method == 'multiband':
        ${factor}, ${passband}, ${attenuation}, ${ripple}, ${samp_rate}, **{'odd': ${odd}, \
        % elif method == 'halfband':
        ${passband}, ${attenuation}, ${samp_rate}, **{\
        % else:
        ${passband}, ${stopband}, ${attenuation}, ${ripple}, ${samp_rate}, **{'odd': ${odd}, \
        % endif
        'gain': ${gain}, 'float32': True}).tolist())

documentation: |-
    A variable that holds the taps of a low-pass filter, designed from tolerances and \
    measured to meet them in float32. Put its ID in the Taps field of any filter block, \
    the stock ones included. The taps follow changes to its fields while running.

    Method:
    Equiripple is the shortest low-pass, up to 32,768 taps. Kaiser window is longer, but \
    quick at any length. Multiband stops only what would alias into the passband when \
    the rate changes by Factor. Half-band suits a factor of 2: every other tap is zero, \
    and it stops from half the sample rate less the passband.

    Sample Rate (Hz):
    The rate at which the filter runs: a decimator's input, an interpolator's output, or \
    a rational resampler's input times its interpolation.

    Factor:
    The decimation or interpolation, for Multiband.

    Passband, Stopband (Hz):
    The one-sided edges up to which the signal passes, and from which it is attenuated.

    Attenuation, Ripple (dB):
    Of the stopband, 1 to 140; and the most that the passband's gain may deviate.

    Gain:
    The passband's. An interpolator needs its interpolation here.

    Odd Length:
    Allows only filters that delay by a whole number of samples.

file_format: 1
