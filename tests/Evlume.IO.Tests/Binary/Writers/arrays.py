"""HDF5 files written by h5py, with Blosc's own plug-in, and MAT files written by SciPy and h5py."""
import os

import h5py
import numpy as np
import scipy.io

import ecf

UNIX_US = 1_504_645_177_000_000


def write_dsec(scene, name, codec, shuffle):
    with h5py.File(name, 'w') as file:
        offset = scene.t[0]
        for key, values, kind in ('t', scene.t - offset, 'u4'), ('x', scene.x, 'u2'), ('y', scene.y, 'u2'), ('p', scene.p, 'u1'):
            file.create_dataset(f'events/{key}', data=values.astype(kind), chunks=(min(len(values), 4096),), compression=32001,
                                compression_opts=(0, 0, 0, 0, 9, shuffle, codec))
        file['t_offset'], file['ms_to_idx'] = offset, np.arange(5, dtype='u8')


def write_prophesee(scene):
    record = np.dtype({'names': ['x', 'y', 'p', 't'], 'formats': ['u2', 'u2', 'i2', 'i8'], 'offsets': [0, 2, 4, 8]})
    trigger = np.dtype({'names': ['p', 't', 'id'], 'formats': ['i2', 'i8', 'i2'], 'offsets': [0, 8, 16], 'itemsize': 24})
    with h5py.File('ecf.hdf5', 'w') as file:
        file.attrs['geometry'] = f'{scene.width}x{scene.height}'
        size = len(scene.events) // 5 + 2
        events = file.create_dataset('CD/events', (len(scene.events),), record, maxshape=(None,), chunks=(size,),
                                     compression=36559, allow_unknown_filter=True)
        for i, first in enumerate(range(0, len(scene.events), size)):
            events.id.write_direct_chunk((first,), ecf.encode(scene.events[first:first + size], 'ABC'[i % 3]))
        file['EXT_TRIGGER/events'] = np.array([(rising, t, channel) for t, channel, rising in scene.triggers], trigger)


def write_hdf5(scene):
    os.mkdir('dsec')
    with h5py.File('dsec/rectify_map.h5', 'w') as file:
        file.create_dataset('rectify_map', (scene.height, scene.width, 2), 'f4')
    for name, codec in ('blosclz', 0), ('lz4', 1), ('zlib', 4), ('zstd', 5):
        for shuffle in 0, 1, 2:
            write_dsec(scene, f'dsec/{name}-{shuffle}.h5', codec, shuffle)
    write_prophesee(scene)
    for name, offset in ('mvsec.hdf5', 0), ('mvsec-unix.hdf5', UNIX_US):
        with h5py.File(name, 'w') as file:
            file['davis/left/events'] = np.column_stack([scene.x, scene.y, (scene.t + offset) / 1e6, 2 * scene.p - 1])
            file.create_dataset('davis/left/image_raw', data=scene.frames, compression='lzf')
            file['davis/left/image_raw_ts'] = (scene.times + offset) / 1e6
            if offset:
                file['davis/right/events'] = file['davis/left/events'][:9]
    with h5py.File('event_utils.h5', 'w') as file:
        file.attrs['sensor_resolution'] = scene.height, scene.width
        for key, values in ('xs', scene.x.astype('i2')), ('ys', scene.y.astype('i2')), ('ts', scene.t / 1e6), ('ps', scene.p > 0):
            file.create_dataset(f'events/{key}', data=values, maxshape=(None,), chunks=True)
        for i, (time, frame) in enumerate(zip(scene.times, scene.frames)):
            file.create_dataset(f'images/image{i:09}', data=frame[..., None]).attrs['timestamp'] = time / 1e6
    with h5py.File('v2e.h5', 'w') as file:
        for key, values in ('frame_ts', scene.times.astype('u4')), ('frame', scene.frames), ('events', scene.events.astype('u4')):
            file.create_dataset(key, data=values, compression='gzip',
                                chunks=(min(len(values), 1000 if key == 'events' else 2), *values.shape[1:]))
    with h5py.File('m3ed.h5', 'w', libver='latest') as file:
        for key, kind in ('t', 'i8'), ('x', 'u2'), ('y', 'u2'), ('p', 'i1'):
            file.create_dataset(f'prophesee/left/{key}', data=getattr(scene, key).astype(kind), compression='lzf',
                                shuffle=key == 't')
        file['prophesee/left/calib/resolution'], file['prophesee/left/ms_map_idx'] = [scene.width, scene.height], [0, 1]
        file['ovc/left/data'], file['ovc/ts'] = scene.frames[..., None], scene.times
    with h5py.File('loose.h5', 'w', userblock_size=512) as file:
        file['recording/events'] = np.array([scene.x + 1, scene.y + 1, 2 * scene.p - 1, scene.t / 1e6])
    with h5py.File('big-endian-records.h5', 'w') as file:
        file['events'] = np.rec.fromarrays(scene.events.T, dtype=[('t', '>i8'), ('x', '>u2'), ('y', '<u2'), ('p', '?')])
    with h5py.File('big-endian-columns.h5', 'w') as file:
        file.create_dataset('events', data=scene.events.astype('>f8'), chunks=(50, 1), compression='lzf', fletcher32=True)


def save_mat73(name, variables):
    """As MATLAB lays out version 7.3: axes reversed, structs as groups, cells as references."""
    def put(group, key, value):
        if isinstance(value, dict):
            inner = group.create_group(key)
            for field, member in value.items():
                put(inner, field, member)
            return inner
        value = np.atleast_2d(value)
        if value.dtype == object:
            cells = group.file.require_group('#refs#')
            references = [[put(cells, f'{key}{i}', cell).ref] for i, cell in enumerate(value.flat)]
            return group.create_dataset(key, data=references, dtype=h5py.ref_dtype)
        dataset = group.create_dataset(key, data=value.T.astype('u1') if value.dtype == bool else value.T, compression='gzip')
        dataset.attrs['MATLAB_class'] = np.bytes_({'float64': 'double', 'bool': 'logical'}.get(value.dtype.name, value.dtype.name))
        return dataset

    with h5py.File(name, 'w', userblock_size=512) as file:
        for key, value in variables.items():
            put(file, key, value)
    with open(name, 'r+b') as file:
        file.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')


def write_mat(scene):
    frames = scene.frames.transpose(1, 2, 0)
    paper = {
        'events': np.column_stack([scene.t, scene.x + 1, scene.y + 1, 2 * scene.p - 1]).astype(float),
        'image': frames, 'time_image': scene.times[:, None].astype(float), 'im_height': scene.height, 'im_width': scene.width,
        'exposure': np.append(scene.exposures, [7.0] * 5).reshape(2, 5).T, 'ct': 0.1, 'f_Q': np.linspace(1e4, 4e4, 256),
        'HDR_mat': np.stack([frames, frames // 2, 255 - frames], axis=2).astype(float),
    }
    cells = np.empty(len(scene.frames), object)
    cells[:] = list(scene.frames.astype('u2'))

    def edi(version, origin, starts, ends):
        polarity = {'x': (scene.x + origin).astype('u2'), 'y': (scene.y + origin).astype('u2'),
                    'timeStamp': scene.t.astype('u4'), 'polarity': scene.p > 0}
        frame = {'samples': cells, 'timeStampStart': starts, 'timeStampEnd': ends}
        return {'matlabdata': {'info': {'fileFormat': version}, 'data': {'polarity': polarity, 'frame': frame}}}

    scipy.io.savemat('paper-v6.mat', {'note': 'text', 'spectrum': [1j, 2], **paper})
    scipy.io.savemat('paper-v7.mat', {**paper, 'image': frames.astype(float)}, do_compression=True)
    save_mat73('paper-v73.mat', paper)
    scipy.io.savemat('edi-v6.mat', edi(3, 0, scene.starts, scene.ends))
    scipy.io.savemat('edi-v7.mat', edi(2, 1, scene.times, scene.times + 9000), do_compression=True, oned_as='column')
    save_mat73('edi-v73.mat', edi(3, 1, scene.starts, scene.ends))
    scipy.io.savemat('vectors.mat', {'TD': {'x': scene.x, 'y': scene.y, 'p': scene.p, 't_us': scene.t}})


def write(scene):
    write_hdf5(scene)
    write_mat(scene)
