# SPDX-License-Identifier: GPL-3.0-or-later
"""A channelizer or a combiner in a flowgraph, run to its end."""
import numpy as np
import pmt
from flowgraphs import PacedSource, Tag, vector_source, wait_for_end
from gnuradio import blocks, gr


def as_pmt(tags):
    return [tag._replace(value=pmt.make_tuple(pmt.from_uint64(tag.value[0]),
                                              pmt.from_double(tag.value[1])))
            if tag.key == "rx_time" else tag for tag in tags]


class Port:
    def __init__(self, sink, width=1):
        self.y = np.array(sink.data(), np.complex64)
        self.y = self.y.reshape(-1, width) if width > 1 else self.y
        self.tags = [Tag(tag.offset, pmt.to_python(tag.key), pmt.to_python(tag.value))
                     for tag in sink.tags()]

    def tagged(self, key):
        return [(tag.offset, tag.value) for tag in self.tags if tag.key == key]


def drain(top, block, patience=120):
    """Runs the flowgraph with a sink on each of the block's outputs."""
    signature = block.output_signature()
    width = signature.sizeof_stream_item(0) // 8
    sinks = [blocks.vector_sink_c(width) for _ in range(signature.max_streams())]
    for k, sink in enumerate(sinks):
        top.connect((block, k), sink)
    top.start()
    wait_for_end(top, patience)
    return [Port(sink, width) for sink in sinks]


def split(block, x, tags=(), pauses=None, patience=120):
    top, tags = gr.top_block(), as_pmt(tags)
    source = PacedSource(x, tags, block, pauses) if pauses else vector_source(x, tags)
    top.connect(source, block)
    ports = drain(top, block, patience)
    assert not getattr(source, "failure", None)
    return ports


def join(block, channels, tags=None, pauses=None):
    """`tags` has a list for each input. The first input makes the pauses."""
    top = gr.top_block()
    tags = [as_pmt(own) for own in tags or [[]] * len(channels)]
    sources = [PacedSource(x, own, block, pauses) if pauses and k == 0
               else vector_source(x, own)
               for k, (x, own) in enumerate(zip(channels, tags))]
    for k, source in enumerate(sources):
        top.connect(source, (block, k))
    return drain(top, block)[0]
