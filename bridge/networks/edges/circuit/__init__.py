"""The edge network as an integer circuit.

    channel0..2   inputs   each pixel's distance from mid-grey, as a graded spike at every step
    filters       LIF      a neuron for each filter and pixel
    differences   LIF      relays that keep nothing and give eq 14; only with combine=differences
    output        LIF      a neuron for each pixel

With T the fused model's steps, a frame goes like this:

                  active at steps     cleared before step
    inputs        0 to T - 2
    filters       1 to T - 1          T
    output        2 to T              T + 1

With `differences` between them, `output` is one step later. Each layer is cleared just after its last input has come,
so it stays at rest until the frame ends, at the next power of two. That is why the filters do not take the fused
model's last step: its spikes are too late to count there, but here they would wake `output` again.

With `thin`, the filters take all T steps, and the layers in `contours` follow them.
"""

from bridge.networks.edges.circuit.mapping import EdgeMapping

__all__ = ["EdgeMapping"]
