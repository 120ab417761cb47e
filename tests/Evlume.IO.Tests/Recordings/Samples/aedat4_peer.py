"""AEDAT 4 through Google's FlatBuffers and the reference LZ4 and Zstandard libraries: `write FOLDER` or `read FILE`."""
import json
import struct
import sys
import xml.etree.ElementTree as xml

import flatbuffers
import lz4.frame
import numpy as np
import zstandard
from flatbuffers import number_types as types

EVENT = np.dtype({"names": list("txyp"), "formats": ["<i8", "<i2", "<i2", "u1"], "offsets": [0, 8, 10, 12], "itemsize": 16})
PACK = {0: bytes, 2: lambda data: lz4.frame.compress(data, block_linked=True, store_size=False), 4: zstandard.compress}
UNPACK = {0: bytes, 1: lz4.frame.decompress, 3: zstandard.decompress}


def table(builder, *fields):
    builder.StartObject(len(fields))
    for slot, (kind, value, *default) in enumerate(fields):
        getattr(builder, f"Prepend{kind}Slot")(slot, value, *(default or [0]))
    return builder.EndObject()


def finish(builder, root, identifier):
    builder.FinishSizePrefixed(root, file_identifier=identifier)
    return bytes(builder.Output())


def events(*rows):
    builder = flatbuffers.Builder(0)
    builder.StartVector(16, len(rows), 8)
    for t, x, y, p in reversed(rows):
        builder.Pad(3), builder.PrependUint8(p), builder.PrependInt16(y), builder.PrependInt16(x), builder.PrependInt64(t)
    return finish(builder, table(builder, ("UOffsetTRelative", builder.EndVector())), b"EVTS")


def frame(pixels, stamp, ends=(0, 0), exposure=0, at=(0, 0), source=0):
    builder = flatbuffers.Builder(0)
    data = builder.CreateByteVector(pixels.tobytes())
    kind = (pixels.itemsize - 1) * 2 + 8 * (pixels[0, 0].size - 1)
    return finish(builder, table(
        builder, *(("Int64", time) for time in (stamp, *ends, *ends)), ("Int8", kind),
        *(("Int16", value) for value in (pixels.shape[1], pixels.shape[0], *at)),
        ("UOffsetTRelative", data), ("Int64", exposure), ("Int8", source)), b"FRME")


def triggers(*rows):
    builder = flatbuffers.Builder(0)
    tables = [table(builder, ("Int64", t), ("Int8", kind)) for t, kind in rows]
    builder.StartVector(4, len(tables), 4)
    for item in reversed(tables):
        builder.PrependUOffsetTRelative(item)
    return finish(builder, table(builder, ("UOffsetTRelative", builder.EndVector())), b"TRIG")


def write(path, compression, streams, packets, module="capture"):
    def attributes(**values):
        return "".join(f'<attr key="{key}" type="string">{value}</attr>' for key, value in values.items())

    nodes = "".join(
        f'<node name="{number}">{attributes(originalModuleName=module, originalOutputName=kind, typeIdentifier=kind)}'
        f'<node name="info">{attributes(source=source, sizeX=4, sizeY=2, **more)}</node></node>'
        for number, (kind, source, more) in streams.items())
    builder = flatbuffers.Builder(0)
    text = builder.CreateString(f'<dv version="2.0"><node name="outInfo">{nodes}</node></dv>')
    header = finish(builder, table(builder, ("Int32", compression), ("Int64", -1, -1), ("UOffsetTRelative", text)), b"IOHE")
    bodies = [(number, PACK[compression](packet)) for number, packet in packets]
    with open(path, "wb") as file:
        file.write(b"#!AER-DAT4.0\r\n" + header + b"".join(struct.pack("<ii", number, len(body)) + body for number, body in bodies))


def write_all(folder):
    grey = np.arange(8, dtype="u1").reshape(2, 4)
    write(f"{folder}/stereo.aedat4", 4,
          {0: ("EVTS", "left", {}), 2: ("EVTS", "right", {"colorFilter": 1}), 3: ("FRME", "right", {}), 5: ("TRIG", "right", {}),
           6: ("IMUS", "right", {}), 7: ("FRME", "left", {})},
          [(0, events((5, 0, 0, 1))), (2, events((100, 3, 1, 255), (101, 0, 0, 0))), (6, b"any"), (2, events()),
           (3, frame(np.dstack([grey, grey + 10, grey + 20]), 100, exposure=50)), (7, frame(grey, 1, source=2)),
           (5, triggers((90, 1), (95, 8), (110, 2), (120, 4)))])
    write(f"{folder}/stamps.aedat4", 2, {0: ("EVTS", "a", {}), 1: ("FRME", "a", {})},
          [(1, frame(grey, 125, ends=(100, 150))), (1, frame(grey, 200, exposure=50)), (1, frame(grey[:1, :2] + 7, 300, at=(2, 1))),
           (0, events((100, 0, 0, 1)))])
    write(f"{folder}/jaer.aedat4", 0, {0: ("EVTS", "a", {"colorFilter": 0}), 1: ("FRME", "a", {})},
          [(0, events((100, 3, 0, 1))), (1, frame(grey.astype("<u2") * 100, 125, ends=(100, 150)))], module="jAER")


class Table(flatbuffers.Table):
    def get(self, slot, kind=types.Int64Flags):
        assert (self.Pos + self.Offset(4 + 2 * slot)) % kind.bytewidth == 0, "a field is not aligned"
        return self.GetSlot(4 + 2 * slot, 0, kind)

    def array(self, slot, dtype):
        return np.frombuffer(self.Bytes, dtype, self.VectorLen(self.Offset(4 + 2 * slot)), self.Vector(self.Offset(4 + 2 * slot)))

    def tables(self):
        return [Table(self.Bytes, self.Indirect(self.Vector(self.Offset(4)) + 4 * k)) for k in range(self.VectorLen(self.Offset(4)))]


def root(data):
    size, offset = struct.unpack_from("<II", data)
    assert size == len(data) - 4
    return Table(data, 4 + offset)


def read(path):
    data = open(path, "rb").read()
    header = root(data[14:18 + struct.unpack_from("<I", data, 14)[0]])
    unpack = UNPACK[header.get(0, types.Int32Flags)]
    nodes = xml.fromstring(header.String(header.Pos + header.Offset(8))).find("node")
    kinds = {int(node.get("name")): node.find("attr[@key='typeIdentifier']").text for node in nodes}
    found = {"EVTS": [0, 0, 0, 0], "FRME": [], "TRIG": []}
    for entry in root(unpack(data[header.get(1):])).tables():
        number, size = struct.unpack_from("<ii", entry.Bytes, entry.Pos + entry.Offset(6))
        assert (number, size) == struct.unpack_from("<ii", data, entry.get(0) - 8)
        packet = root(unpack(data[entry.get(0):entry.get(0) + size]))
        assert packet.Bytes[8:12].decode() == kinds[number]
        if kinds[number] == "EVTS":
            rows = packet.array(0, EVENT)
            assert (len(rows), rows["t"][0], rows["t"][-1]) == (entry.get(2), entry.get(3), entry.get(4))
            found["EVTS"] = [total + int(rows[key].sum()) for total, key in zip(found["EVTS"], "txyp")]
        elif kinds[number] == "FRME":
            found["FRME"] += [packet.get(0), packet.get(11), packet.get(6, types.Int16Flags), int(packet.array(10, "u1").sum())]
        else:
            found["TRIG"] += [value for row in packet.tables() for value in (row.get(0), row.get(1, types.Int8Flags))]
    print(json.dumps(found))


{"write": write_all, "read": read}[sys.argv[1]](sys.argv[2])
