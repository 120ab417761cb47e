"""ROS 1 bags, serialised and written by ROS's own genpy and rosbag."""
import os
import shutil

import cv2
import genpy
import genpy.dynamic
import numpy as np
import rosbag
from sensor_msgs.msg import CompressedImage, Image
from std_msgs.msg import Float32, Header, Int32

from cameras import evt3

HEADER = '\n' + '=' * 80 + '\nMSG: std_msgs/Header\nuint32 seq\ntime stamp\nstring frame_id\n'
# The recorder's clock, which has nothing to do with the stamps.
RECEIVED_US = 1_600_000_000_000_000


def stamp(us):
    return genpy.Time(int(us) // 10**6, int(us) % 10**6 * 1000)


def define(name, text):
    return genpy.dynamic.generate_dynamic(name, text)


def arrays(scene, topic, package='dvs_msgs', size='uint32 height\nuint32 width'):
    types = define(f'{package}/EventArray', f'Header header\n{size} # pixels\nEvent[] events{HEADER}' + '=' * 80
                   + f'\nMSG: {package}/Event\nuint16 x\nuint16 y\ntime ts\nbool polarity\n')
    for batch in [scene.events[:0], *np.array_split(scene.events, 12)]:
        events = [types[f'{package}/Event'](x, y, stamp(t), bool(p)) for t, x, y, p in batch.tolist()]
        message = types[f'{package}/EventArray'](height=scene.height, width=scene.width, events=events)
        yield batch[-1, 0] if events else scene.t[0], topic, message


def packets(scene, topic, encoding, payloads):
    """Payloads are (received, base, bytes), with times in microseconds."""
    name = 'event_camera_msgs/EventPacket'
    packet = define(name, 'Header header\nuint32 height\nuint32 width\nuint64 seq\nuint64 time_base\nstring encoding\n'
                    f'bool is_bigendian\nuint8[] events{HEADER}')[name]
    for seq, (received, base, data) in enumerate(payloads):
        yield received, topic, packet(Header(), scene.height, scene.width, seq, 1000 * int(base), encoding, False, data)


def batches(scene, encode):
    for batch in np.array_split(scene.events, 12):
        t, x, y, p = batch.T
        yield t[-1], t[0], encode(t - t[0], x, y, p)


def mono(dt, x, y, p):
    return (p << 63 | y << 48 | x << 32 | 1000 * dt).tobytes()


def libcaer(dt, x, y, p):
    return (dt << 32 | x << 17 | y << 2 | p << 1 | 1).tobytes()


def libcaer_cmp(dt, x, y, p):
    words = []
    for i in range(len(dt)):
        words += [0x1000 | dt[i] & 0xFFF, dt[i] >> 12, 0x2000 | x[i]]
        vector = [0x4000 | p[i] << 11 | y[i] - 10, 0x5000, 0x5004]
        words += vector if y[i] >= 10 and i % 2 else [0x3000 | p[i] << 11 | y[i]]
    return np.array(words, '<u2').tobytes()


def image(time, pixels, encoding, padding=0):
    rows = np.pad(np.ascontiguousarray(pixels).reshape(len(pixels), -1).view(np.uint8), [(0, 0), (0, padding)])
    big = pixels.dtype.byteorder == '>'
    return Image(Header(stamp=stamp(time)), *pixels.shape[:2], encoding, big, rows.shape[1], rows.tobytes())


def images(scene, topic, times=None, make=lambda time, frame: image(time, frame, 'mono8', padding=3)):
    return [(end + 900, topic, make(time, frame))
            for time, end, frame in zip(scene.times if times is None else times, scene.ends, scene.frames)]


def png(time, frame, original='mono8'):
    return CompressedImage(Header(stamp=stamp(time)), f'{original}; png compressed', cv2.imencode('.png', frame)[1].tobytes())


def exposures(scene, make=lambda us: Int32(int(us))):
    """Some are received before their image and some after, and the first belongs to an image that was dropped."""
    return [(scene.t[0], '/dvs/exposure', make(99))] + [
        (end + 900 + (-30 if i % 2 else 30), '/dvs/exposure', make(us))
        for i, (end, us) in enumerate(zip(scene.ends, scene.exposures))]


def dv_triggers(scene):
    trigger = define('dv_ros_msgs/Trigger', 'int8 RISING = 1\nint8 type\ntime timestamp\n')['dv_ros_msgs/Trigger']
    return [(t + 2000, '/dv/triggers', trigger(kind - rising, stamp(t))) for t, _, rising in scene.triggers for kind in (2, 9)]


def save(name, messages, compression='none', crash_copy=None):
    with rosbag.Bag(name, 'w', compression, chunk_threshold=1 << 12) as bag:
        for received, topic, message in sorted(messages, key=lambda item: item[0]):
            bag.write(topic, message, stamp(RECEIVED_US + received))
        if crash_copy:
            bag._file.flush()
            shutil.copy(name, crash_copy)


def write_encodings(scene):
    """One 4x2 picture in each encoding, each on a topic of that name."""
    rgb = (10 * np.arange(24, dtype=np.uint8)).reshape(2, 4, 3)
    rgba, grey = np.dstack([rgb, rgb[..., 0]]), rgb[..., 0]
    bgr, bgra = rgb[..., ::-1], rgba[..., [2, 1, 0, 3]]
    pixels = {'mono8': grey, 'mono16': (grey.astype(int) * 257).astype('>u2'), 'rgb8': rgb, 'bgr8': bgr, 'rgba8': rgba,
              'bgra8': bgra, 'bgr16': bgr.astype('<u2') * 257, 'rgba16': rgba.astype('<u2') * 257, '8UC1': grey, '8UC3': bgr,
              '16SC1': (grey / 255 * 32767).astype('<i2'), '32SC1': grey.astype('<i4'), '32FC1': (grey / 255).astype('<f4'),
              '64FC3': bgr.astype('<f8'), 'bayer_grbg8': np.array([[20, 10] * 2, [30, 20] * 2], np.uint8), 'nv21': grey}
    yuv = np.array([[[90, 80], [170, 120], [140, 60], [110, 200]]] * 2, np.uint8)
    cv2.cvtColor(yuv, cv2.COLOR_YUV2RGB_UYVY).tofile('yuv.bin')
    pixels |= {'yuv422': yuv, 'yuv422_yuy2': yuv[..., ::-1]}
    time = scene.times[0]
    messages = [(time, f'/camera/{encoding}', image(time, values, encoding, padding=8)) for encoding, values in pixels.items()]
    save('encodings.bag', [*arrays(scene, '/dvs/events'), *messages, (time, '/camera/png', png(time, bgr, 'rgb8'))])


def write(scene):
    events = list(arrays(scene, '/dvs/events'))
    davis = events + images(scene, '/dvs/image_raw') + exposures(scene)
    last = [(scene.t[-1] + 10**6, '/rosout', Int32(0))]
    for compression in 'none', 'bz2', 'lz4':
        save(f'{compression}.bag', davis + last + images(scene, '/dvs_rendering'), compression, f'{compression}.bag.active')
    os.mkdir('split')
    for part in range(11):
        save(f'split/run_2020-01-31-12-00-{part:02}_{part}.bag',
             [m for m in davis if min((m[0] - scene.t[0]) // 550_000, 10) == part])
    again = [(t + 6_100_000, topic, message) for t, topic, message in events]
    save('reset.bag', events + again)
    mosaics = images(scene, '/dvs/image_raw/compressed', make=lambda time, frame: png(time, frame, 'bayer_gbrg8'))
    width_first = arrays(scene, '/dvs/events', 'prophesee_event_msgs', 'uint32 width\nuint32 height')
    save('compressed-mosaic.bag', [*width_first, *mosaics, *exposures(scene, lambda us: Float32(us / 1000))])
    save('dv.bag',
         [*arrays(scene, '/dv/events', 'dv_ros_msgs'), *images(scene, '/dv/camera/image', scene.starts), *dv_triggers(scene)])
    save('stereo.bag', [(t, '/davis/left/events', m) for t, _, m in events[:2]] + images(scene, '/davis/left/image_raw')[:1]
         + [(t, '/davis/right/events', m) for t, _, m in events] + images(scene, '/davis/right/image_raw'))
    triggers = [(t, t - 5, mono(5, 0, np.array([channel]), rising << np.array([0]))) for t, channel, rising in scene.triggers]
    save('mono.bag',
         [*packets(scene, '/cam/events', 'mono', batches(scene, mono)), *packets(scene, '/cam/trigger', 'trigger', triggers)])
    for encode in libcaer, libcaer_cmp:
        save(f'{encode.__name__}.bag', packets(scene, '/cam/events', encode.__name__, batches(scene, encode)))
    words = evt3(scene)
    save('evt3.bag', packets(scene, '/cam/events', 'evt3', [(at, 0, words[at:at + 333]) for at in range(0, len(words), 333)]))
    write_encodings(scene)
