"""Prophesee and AEDAT files, encoded from the formats' descriptions."""
import struct

import numpy as np


def timeline(scene):
    """Bursts of events, and triggers (whose y is None), in time order."""
    triggers = [(t, None, rising, channel) for t, channel, rising in scene.triggers]
    return sorted([*scene.bursts(), *triggers], key=lambda item: item[0])


def evt2_words(scene, vectors):
    """(word, mask) pairs. The first event comes before any time, and must be dropped."""
    words = [(1 << 28 | 5, 1)]
    for t, y, p, xs in timeline(scene):
        words += [(8 << 28 | t >> 6, 0), (0xE << 28 | 77, 0)]
        if y is None:
            words.append((0xA << 28 | (t & 63) << 22 | xs << 8 | p, 0))
        else:
            runs = [(xs[0], sum(1 << (x - xs[0]) for x in xs))] if vectors else [(x, 0) for x in xs]
            words += [(p << 28 | (t & 63) << 22 | x << 11 | y, mask) for x, mask in runs]
    return np.array(words, '<u4')


def evt3(scene):
    words, high = [0x2005, 0x6001], int(scene.t[0]) >> 12
    for t, y, p, xs in timeline(scene):
        words += [0x8000 | step & 0xFFF for step in [*range(high, t >> 12, 64), t >> 12]]
        high = t >> 12
        # A repeated high word, then a row of something other than events, neither of which may change anything.
        words += [0x6000 | t & 0xFFF, 0x8000 | high & 0xFFF, 0x1003, 0x2001, 0xE014, 0xF000]
        if y is None:
            words.append(0xA000 | xs << 8 | p)
        elif len(xs) < 3:
            words += [0x800 | y] + [0x2000 | p << 11 | x for x in xs]
        else:
            mask = sum(1 << (x - xs[0]) for x in xs)
            words += [y, 0x3000 | p << 11 | xs[0], 0x4000 | mask & 0xFFF, 0x4000 | mask >> 12 & 0xFFF, 0x5000 | mask >> 24]
    return np.array(words, '<u2').tobytes()


def write_prophesee(scene):
    size = f'height={scene.height};width={scene.width}'
    halves = evt2_words(scene, vectors=True)
    dat = f'% Version 2\n% Width {scene.width}\n% Height {scene.height}\n'
    records = np.column_stack([scene.t, scene.p << 28 | scene.y << 14 | scene.x]).astype('<u4').tobytes()
    triggers = np.array([(t, channel << 26 | rising) for t, channel, rising in scene.triggers], '<u4').tobytes()
    for name, header, body in [
        ('evt2.raw', f'% evt 2.0\n% geometry {scene.width}x{scene.height}\n', evt2_words(scene, False)[:, 0].tobytes()),
        ('evt21-legacy.raw', f'% format EVT21;{size}\n% end\n', halves.tobytes()),
        ('evt21-little.raw', f'% format EVT21;endianness=little;{size}\n% end\n', halves[:, ::-1].tobytes()),
        ('evt3.raw', f'% format EVT3;{size}\n% end\n', evt3(scene)),
        ('scene_cd.dat', dat, b'\x0c\x08' + records),
        ('scene_trigger.dat', dat, b'\x0e\x08' + triggers),
        ('bare.dat', '', records),
    ]:
        with open(name, 'wb') as file:
            file.write(header.encode() + body)


def write_aedat2(scene, name, chip, rolling):
    """On a DAVIS240, of which a smaller scene is a region of interest."""
    parts = [np.column_stack([(179 - scene.y) << 22 | (239 - scene.x) << 12 | scene.p << 11, scene.t]),
             np.array([(1 << 10 | 2 + rising, t) for t, _, rising in scene.triggers] + [(0x8ABC_DC00, scene.t[0])])]
    x, y = np.divmod(np.arange(scene.width * scene.height), scene.height)
    address = 1 << 31 | (179 - y) << 22 | x << 12
    # The recording starts in the middle of a frame's signal reads.
    parts.append(np.column_stack([address | 1 << 10 | 9, np.full(len(x), scene.t[0])])[len(x) // 2:])
    for frame, start, end in zip(scene.frames, scene.starts, scene.ends):
        sweep = 100 * x - 50 * (scene.width - 1)
        resets, signals = (start + sweep, end + sweep) if rolling else (start - x[::-1], end + x)
        parts += [np.column_stack([address | 900, resets]),
                  np.column_stack([address | 1 << 10 | 900 - frame[y, x].astype(int), signals])]
    records = np.concatenate(parts)
    with open(name, 'wb') as file:
        file.write(f'#!AER-DAT2.0\r\n{chip}# Timestamps tick is 1 us\r\n'.encode())
        file.write(records[np.argsort(records[:, 1], kind='stable')].astype('>u4').tobytes())


def write_aedat3(scene, name, sources):
    def packet(kind, source, items):
        return struct.pack('<hh6i', kind, source, len(items[0]), 4, 0, len(items), len(items), len(items)) + b''.join(items)

    events = [struct.pack('<Ii', x << 17 | y << 2 | p << 1 | 1, t) for t, x, y, p in scene.events.tolist()]
    with open(name, 'wb') as file:
        lines = ''.join(f'#Source {source}: DAVIS240C\r\n' for source in sources)
        file.write(f'#!AER-DAT3.1\r\n#Format: RAW\r\n{lines}#!END-HEADER\r\n'.encode())
        for first in range(0, len(events), 500):
            file.write(packet(1, 1, events[first:first + 500] + [bytes(8)]) + packet(3, 1, [bytes(36)]))
            file.writelines(packet(1, other, events[:3]) for other in sources[1:])
        file.write(packet(0, 1, [struct.pack('<Ii', 3 - rising << 1 | 1, t) for t, _, rising in scene.triggers]))
        for frame, start, end in zip(scene.frames, scene.starts, scene.ends):
            header = struct.pack('<9i', 1 << 1 | 1, start - 500, end + 500, start, end, scene.width, scene.height, 0, 0)
            file.write(packet(2, 1, [header + (frame.astype('<u2') * 257).tobytes() + bytes(4)]))


def write(scene):
    write_prophesee(scene)
    write_aedat2(scene, 'global.aedat', '# AEChip: eu.seebetter.ini.chips.davis.DAVIS240C\r\n', rolling=False)
    write_aedat2(scene, 'rolling-unnamed.aedat', '', rolling=True)
    write_aedat3(scene, 'v31.aedat', [1])
    write_aedat3(scene, 'v31-stereo.aedat', [1, 2])
