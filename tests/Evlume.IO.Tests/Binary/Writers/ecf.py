"""An encoder for Prophesee's ECF chunks, from the format's description."""
import struct
from itertools import groupby


def runs(values):
    return [(value, len(list(run))) for value, run in groupby(values)]


def times(t):
    out, now = struct.pack('<Q', t[0]), t[0]
    for time, count in runs(t):
        step, now = time - now, time
        if step >= 15:
            out += bytes(0xF0 | int(digit, 16) for digit in reversed(f'{step:x}'))
            step = 0
        # Short runs take the long form too, which is allowed, so that it is tested.
        out += bytes([step << 4 | count]) if count < 5 else struct.pack('<BH', step << 4 | 15, count)
    return out


def packed(values, bits, code):
    """Four values to three words."""
    quarter, out = bits // 3, b''
    values = values + [0] * (-len(values) % 4)
    for v0, v1, v2, v3 in zip(*[iter(values)] * 4):
        out += struct.pack(f'<3{code}', v0 << quarter | v1 % 2**quarter, v1 >> quarter << 2 * quarter | v2 % 4**quarter,
                           v2 >> 2 * quarter << bits | v3)
    return out


def columns(x):
    out, i = b'', 0
    while i < len(x):
        word, i = x[i] << 5, i + 1
        while i < len(x) and x[i - 1] < x[i] <= (word >> 5) + 5:
            word, i = word | 32 >> x[i] - (word >> 5), i + 1
        out += struct.pack('<H', word)
    return out


def encode(events, mode):
    t, x, y, p = events.T.tolist()
    out = struct.pack('<I', len(t) << 2 | {'A': 2, 'B': 1, 'C': 0}[mode]) + times(t)
    if mode == 'A':
        return out + packed([row << 12 | column << 1 | on for column, row, on in zip(x, y, p)], 24, 'I')
    out += b''.join(struct.pack('<H', row << 5 | n) if n < 5 else struct.pack('<HH', row << 5 | 31, n) for row, n in runs(y))
    if mode == 'B':
        return out + packed([column << 1 | on for column, on in zip(x, p)], 12, 'H')
    return out + columns(x) + b''.join(bytes([on << 7 | n]) if n < 5 else struct.pack('<BH', on << 7 | 127, n) for on, n in runs(p))
