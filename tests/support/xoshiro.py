"""xoshiro256++ in plain Python, and the stream of numbers that a trial is meant to get."""

import numpy as np

MASK = 2**64 - 1


def xoshiro(state):
    s = list(state)

    def rotl(x, k):
        return (x << k | x >> 64 - k) & MASK

    while True:
        yield (rotl((s[0] + s[3]) & MASK, 23) + s[0]) & MASK
        t = s[1] << 17 & MASK
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= t
        s[3] = rotl(s[3], 45)


def stream(seed, lanes=16):
    words = np.random.SeedSequence(seed).generate_state(4 * lanes, np.uint64).tolist()
    generators = [xoshiro(words[lane::lanes]) for lane in range(lanes)]
    while True:
        for generator in generators:
            yield (next(generator) >> 12) / 2**52
