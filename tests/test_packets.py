import threading
from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lava_procs.actors import AnonymousMemory
from lava_procs.packets import PIPE_PACKETS, Pipe

SLOT_BYTES = 1024


def two_ends():
    from lava.magma.compiler.channels.pypychannel import PyPyChannel

    channel = PyPyChannel(SimpleNamespace(smm=AnonymousMemory()), "from", "to", (SLOT_BYTES,), np.uint8, PIPE_PACKETS)
    for port in (channel.src_port, channel.dst_port):
        port.start()
    return Pipe(channel.src_port), Pipe(channel.dst_port)


@given(st.lists(st.tuples(st.lists(st.integers(0, 300) | st.integers(0, 3000), max_size=9), st.booleans()), max_size=6))
def test_messages_arrive_whole_however_they_fall_across_the_slots(plan):
    sending, receiving = two_ends()
    rng = np.random.default_rng(0)
    messages = [[rng.integers(0, 256, length, np.uint8) for length in lengths] for lengths, _ in plan]
    sender = threading.Thread(target=lambda: [sending.send(message) for message in messages], daemon=True)
    sender.start()
    kept = []
    for message, (_, borrow) in zip(messages, plan, strict=True):
        arrived = receiving.receive(borrow)
        kept.append([array.copy() for array in arrived] if borrow else arrived)
        assert len(arrived) == len(message)
    sender.join()
    assert all(all(map(np.array_equal, *pair)) for pair in zip(kept, messages, strict=True))


def test_a_borrowed_array_is_not_copied_and_is_aligned():
    sending, receiving = two_ends()
    sending.send([np.arange(3, dtype=np.uint8), np.arange(5.0)])
    _, array = receiving.receive(borrow=True)
    assert np.shares_memory(array, receiving._slots[0]) and array.flags.aligned and array.tolist() == [0, 1, 2, 3, 4]
