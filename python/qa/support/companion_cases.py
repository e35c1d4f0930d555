# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block of Companion in every type, and an expression for each field."""
import yaml
from companion import BUILT_DEFINITIONS, write_flowgraph

DEFINITIONS = {path.name.split(".")[0]: yaml.safe_load(path.read_text())
               for path in BUILT_DEFINITIONS.glob("*.block.yml")}
ITEMS = {"c": "complex", "f": "float", "s": "short"}
PAIRS = {"sc16": "short", "sc8": "byte", "cu8": "byte"}

# For each field, an expression that differs from its default, and the value of that. The
# variables are named as fields are, which trips GRC up in a callback's keywords.
VARIABLES = {"samp_rate": 2.4e6, "sps": 8, "decimation": 12, "passband": 90e3,
             "no": False}
FIELDS = {
    "decimation": ("decimation/4", 3), "interpolation": ("samp_rate/4.8e5", 5),
    "fractional_bw": ("1/sps", 0.125), "band": ("sps/8+1", 2),
    "in_rate": ("2.4e6", 2.4e6), "out_rate": ("samp_rate/4", 600e3),
    "center_freq": ("-samp_rate/7", -2.4e6 / 7), "passband": ("passband+1e4", 100e3),
    "stopband": ("samp_rate/sps-2e4", 280e3), "attenuation": ("sps*7", 56),
    "ripple": ("1/sps", 0.125), "max_latency": ("1/sps", 0.125), "upright": ("no", False),
    "taps": ("[1/sps, 2, 3]", [0.125, 2, 3]), "length_tag_key": ("'l' + 'en'", "len"),
    "max_buffering": ("decimation*0", 0),
}

# The fields that variants() leaves alone, and the other blocks. Each case has its fields,
# its numbers of inputs and outputs, and the call that it means, in terms of VARIABLES.
CHANNELS = {"center_freqs": "-samp_rate/7, 0, passband", "attenuation": "sps*7"}
CENTRES = "[-samp_rate/7, 0, passband], attenuation=sps*7"
SPECIAL = {
    "two_streams": ("decimator_xxx", {"streams": "2"}, 2, 2,
                    "decimator_ccf(2, streams=2)"),
    "audio": ("multistage_xx", {"out_rate": "samp_rate/4", "quality": "audio"}, 1, 1,
              "multistage_cc(samp_rate, samp_rate/4, quality='audio')"),
    "sideband": ("multistage_xx", {
        "out_rate": "samp_rate/4", "passband": "1e4, passband+5e4", "gain": "sps",
        "phase": "minimum", "far_attenuation": "90"}, 1, 1,
        "multistage_cc(samp_rate, samp_rate/4, passband=(1e4, passband+5e4), gain=sps, "
        "phase='minimum', far_attenuation=90)"),
    "trimmed": ("upconverter_cc", {
        "max_ppm": "1000", "ppm": "sps*50", "time_offset": "1e-7"}, 1, 1,
        "upconverter_cc(samp_rate/4, samp_rate, 0, max_ppm=1000, ppm=sps*50, "
        "time_offset=1e-7)"),
    "swept": ("downconverter_xx", {"center_freq": "passband", "freq_slope": "sps*1e6"},
              1, 1, "downconverter_cc(samp_rate, samp_rate/4, passband)"
              ";configure(freq_slope=sps*1e6)"),
    "own_taps": ("downconverter_xx", {
        "source": "taps", "taps": "1, 1/sps, 3", "center_freq": "passband"}, 1, 1,
        "downconverter_cc(samp_rate, samp_rate/4, passband, taps=[1, 1/sps, 3])"),
    "own_plan": ("upconverter_cc", {
        "source": "plan", "plan": "quadruple", "max_buffering": "0"}, 1, 1,
        "upconverter_cc(samp_rate/4, samp_rate, 0, max_buffering=0, "
        "plan=plan(samp_rate/4, samp_rate, attenuation=sps*7))"),
    "split": ("channelizer_xx", {**CHANNELS, "threads": "2"}, 1, 3,
              f"channelizer_cc(samp_rate, samp_rate/8, {CENTRES}, threads=2)"),
    "uneven": ("channelizer_xx", {
        **CHANNELS, "out_rate": "[48e3, 96e3, samp_rate/8]", "align": "no",
        "passband": "[9e3, 2e4, passband]"}, 1, 3,
        f"channelizer_cc(samp_rate, [48e3, 96e3, samp_rate/8], {CENTRES}, align=no, "
        "passband=[9e3, 2e4, passband])"),
    "vectors": ("channelizer_xx", {
        **CHANNELS, "vector": "True", "enabled": "True, no, not no"}, 1, 1,
        f"channelizer_cc(samp_rate, samp_rate/8, {CENTRES}, vector=True)"
        ";configure(enabled=[True, no, not no])"),
    "listeners": ("channelizer_xx", {
        **CHANNELS, "passband": "[(300, passband), None, 9e3]", "gain": "1, sps, -2",
        "freq_slopes": "[0, sps*1e6, 0]"}, 1, 3,
        f"channelizer_cc(samp_rate, samp_rate/8, {CENTRES}, gain=[1, sps, -2], "
        "passband=[(300, passband), None, 9e3], freq_slopes=[0, sps*1e6, 0])"),
    "joined": ("combiner_cc", CHANNELS, 3, 1,
               f"combiner_cc(samp_rate/8, samp_rate, {CENTRES})"),
    "bridge": ("clock_bridge_xx", {
        "type": "cc", "attenuation": "sps*7", "latency": "0.01", "sink_buffer": "1/50"},
        1, 1,
        "clock_bridge_cc(samp_rate, 48e3, 0.01, attenuation=sps*7, sink_buffer=0.02)"),
}


def special_parts(source, sink):
    """SPECIAL's blocks and connections. source() and sink(name, vlen) give their ends."""
    parts = {"quadruple": ("variable_multirate_plan", {
        "in_rate": "samp_rate/4", "out_rate": "samp_rate", "attenuation": "sps*7"})}
    connections = []
    for name, (definition, fields, inputs, outputs, _) in SPECIAL.items():
        parts[name], parts[f"{name}_in"] = (f"multirate_{definition}", fields), source()
        connections += [(f"{name}_in", f"{name}:{k}") for k in range(inputs)]
        for k in range(outputs):
            parts[f"{name}_{k}"] = sink(f"{name}_{k}", 3 if "vector" in fields else 1)
            connections.append((f"{name}:{k}", f"{name}_{k}"))
    return parts, connections


def fields_of(definition):
    return {field["id"]: field for field in DEFINITIONS[definition].get("parameters", [])}


def variants():
    """Each plain block in each type and format: its class, definition and choices."""
    for definition in sorted(DEFINITIONS):
        fields = fields_of(definition)
        if "length_tag_key" not in fields:
            continue
        family = definition[len("multirate_"):].rsplit("_", 1)[0]
        for kind in fields["type"]["options"] if "type" in fields else ["cc"]:
            choices = {"type": kind} if "type" in fields else {}
            yield f"{family}_{kind}", definition, choices
            for in_format in PAIRS if "in_format" in fields and kind == "cc" else []:
                yield f"{family}_{kind}", definition, {**choices, "in_format": in_format}


def label(name, choices):
    return f"{name}_{choices.get('in_format', 'plain')}"


def items_of(name, choices):
    """The stock blocks' types for its input and output, and the input's vector length."""
    kind, pair = name.rsplit("_", 1)[1], PAIRS.get(choices.get("in_format"))
    return pair or ITEMS[kind[0]], ITEMS[kind[1]], 2 if pair else 1


def chain(name, block, in_type, out_type, width=1):
    """The blocks and connections that feed `block` 600 items."""
    item = {"type": in_type, "vlen": width}
    parts = {f"{name}_source": ("blocks_null_source", item),
             f"{name}_head": ("blocks_head", {**item, "num_items": 600}),
             name: block,
             f"{name}_sink": ("blocks_vector_sink_x", {"type": out_type})}
    return parts, list(zip(parts, list(parts)[1:]))


def filled_in(definition, which):
    """Each field's expression (0) or value (1), with align and flush turned over."""
    fields = fields_of(definition)
    flag = fields["align"]["default"] == "False"
    flags = [("not no" if flag else "no"), flag][which]
    return {**{key: pair[which] for key, pair in FIELDS.items()
               if key in fields and not (key == "taps" and "source" in fields)},
            "align": flags, "flush": flags}


def every_variant(folder, name, extra_fields):
    parts = {key: ("variable", {"value": value}) for key, value in VARIABLES.items()}
    connections = []
    for block, definition, choices in variants():
        fields = {**choices, **extra_fields(definition)}
        more, wires = chain(label(block, choices), (definition, fields),
                            *items_of(block, choices))
        parts.update(more)
        connections += wires
    return write_flowgraph(folder, name, parts, connections)
