"""ROS 2 bags. SQLite and the compressors are the real ones; CDR and MCAP are encoded from their specifications."""
import os
import shutil
import sqlite3
import struct
import zlib

import numpy as np
import roslz4
import zstandard

TOPICS = {1: ('/dvs/events', 'dvs_msgs/msg/EventArray'), 2: ('/dvs/image_raw', 'sensor_msgs/msg/Image'),
          3: ('/dvs/exposure', 'std_msgs/msg/Int32')}
DEFINITION = ('std_msgs/Header header\nuint32 height\nuint32 width\nEvent[] events\n' + '=' * 80
              + '\nMSG: dvs_msgs/Event\nuint16 x\nuint16 y\nbuiltin_interfaces/Time ts\nbool polarity\n')
MAGIC = b'\x89MCAP0\r\n'
COMPRESS = {'': bytes, 'lz4': roslz4.compress, 'zstd': zstandard.compress}


def cdr(order, fields):
    """Fields are (struct code, value) pairs, each aligned to its own size, or bytes."""
    body = bytearray()
    for field in fields:
        if isinstance(field, bytes):
            body += field
        else:
            body += bytes(-len(body) % struct.calcsize(field[0])) + struct.pack(order + field[0], field[1])
    return bytes([0, order == '<', 0, 0]) + body + bytes(-len(body) % 4)


def messages(scene, order='<'):
    """(received in ns, topic id, payload) in time order."""
    def time(us):
        return [('i', us // 10**6), ('I', us % 10**6 * 1000)]

    def header(us):
        return [*time(us), ('I', 6), b'davis\0', ('I', scene.height), ('I', scene.width)]

    found = []
    for batch in np.array_split(scene.events, 24):
        events = [field for t, x, y, p in batch.tolist() for field in [('H', x), ('H', y), *time(t), ('B', p)]]
        found.append((batch[-1, 0], 1, [*header(0), ('I', len(batch)), *events]))
    for us, exposure, frame in zip(scene.times, scene.exposures, scene.frames):
        found.append((us, 2, [*header(us), ('I', 6), b'mono8\0', ('B', 0), ('I', scene.width), ('I', frame.size), frame.tobytes()]))
        found.append((us + 20, 3, [('i', exposure)]))
    return sorted((1000 * int(us), topic, cdr(order, fields)) for us, topic, fields in found)


def record(op, *parts):
    content = b''.join(parts)
    return struct.pack('<BQ', op, len(content)) + content


def sized(data):
    data = data.encode() if isinstance(data, str) else data
    return struct.pack('<I', len(data)) + data


def write_mcap(name, items, compression):
    """With no compression named, the messages lie outside any chunk and there is no summary."""
    definitions = b''.join(
        record(3, struct.pack('<H', i), sized(kind), sized('ros2msg'), sized(DEFINITION if i == 1 else ''))
        + record(4, struct.pack('<HH', i, i), sized(topic), sized('cdr'), sized('')) for i, (topic, kind) in TOPICS.items())
    data, summary = MAGIC + record(1, sized('ros2'), sized('')) + record(0x80, b'private'), definitions
    for first in range(0, len(items), 3):
        batch = items[first:first + 3]
        plain = b'' if first else definitions
        plain += b''.join(record(5, struct.pack('<HIQQ', i, 0, ns, ns), body) for ns, i, body in batch)
        if compression is None:
            data += plain
            continue
        times, packed = struct.pack('<QQ', batch[0][0], batch[-1][0]), COMPRESS[compression](plain)
        chunk = record(6, times, struct.pack('<QI', len(plain), zlib.crc32(plain)), sized(compression),
                       struct.pack('<Q', len(packed)), packed)
        channels = sized(b''.join(struct.pack('<HQ', i, 0) for i in {item[1] for item in batch}))
        summary += record(8, times, struct.pack('<QQ', len(data), len(chunk)), channels, bytes(8), sized(compression), bytes(16))
        data += chunk
    data += record(0x0F, bytes(4))
    start, summary = (0, b'') if compression is None else (len(data), summary)
    with open(name, 'wb') as file:
        file.write(data + summary + record(2, struct.pack('<QQI', start, 0, 0)) + MAGIC)


def write_db3(name, items, crash_copy=None):
    database = sqlite3.connect(name)
    database.executescript(f'''
        PRAGMA page_size = 512; PRAGMA synchronous = OFF; PRAGMA journal_mode = {'WAL' if crash_copy else 'MEMORY'};
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
        CREATE INDEX timestamp_idx ON messages(timestamp)''')
    with database:
        database.executemany("INSERT INTO topics VALUES(?, ?, ?, 'cdr')", [(i, *topic) for i, topic in TOPICS.items()])
        database.executemany('INSERT INTO messages(timestamp, topic_id, data) VALUES(?, ?, ?)', items)
    for suffix in ['', '-wal'] if crash_copy else []:
        shutil.copy(name + suffix, crash_copy + suffix)
    database.close()


def write_folder(folder, items, extension, write_part):
    """Twelve parts, so that their order is not their names', each compressed whole."""
    os.mkdir(folder)
    names = [f'run_{part}.{extension}.zstd' for part in range(12)]
    for part, name in enumerate(names):
        write_part('part', items[len(items) * part // 12:len(items) * (part + 1) // 12])
        with open('part', 'rb') as plain, open(f'{folder}/{name}', 'wb') as packed:
            packed.write(zstandard.compress(plain.read()))
        os.remove('part')
    with open(f'{folder}/metadata.yaml', 'w') as file:
        file.write('rosbag2_bagfile_information:\n  relative_file_paths:\n' + ''.join(f'    - {folder}/{name}\n' for name in names))


def write(scene):
    items = messages(scene)
    for name, compression in ('plain', ''), ('lz4', 'lz4'), ('zstd', 'zstd'), ('unchunked', None):
        write_mcap(f'{name}.mcap', items, compression)
    write_mcap('big-endian.mcap', messages(scene, '>'), '')
    write_db3('plain.db3', items)
    write_db3('logged.db3', items, crash_copy='crashed 100% #1.db3')
    write_db3('zstd-messages.db3', [(ns, topic, zstandard.compress(body)) for ns, topic, body in items])
    write_folder('split-db3', items, 'db3', write_db3)
    write_folder('split-mcap', items, 'mcap', lambda name, part: write_mcap(name, part, ''))
