"""Saves the folder sys.argv[1]/clean again in the forms that data sets and people use."""
import gzip
import json
import os
import shutil
import sys
import zipfile

import cv2
import h5py
import numpy as np

os.chdir(sys.argv[1])
events = np.load("clean/events.npy")
t, x, y, p = (events[key].astype("i8") for key in "txyp")
listed = [line.split() for line in open("clean/images.txt")]
stamps = np.array([round(float(time) * 1e6) for time, _ in listed])
images = np.array([cv2.imread("clean/" + name, cv2.IMREAD_UNCHANGED) for _, name in listed])
UNIX = 1_700_000_000_000_000


def made(path):
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    return path


def lines(pattern, *columns):
    return "".join(pattern % row + "\n" for row in zip(*columns))


def write(path, text, encoding="utf-8"):
    with open(made(path), "w", encoding=encoding, newline="") as file:
        file.write(text)


def write_images(folder, pattern="%06d.png", keep=range(len(images))):
    for k in keep:
        cv2.imwrite(made(f"{folder}/{pattern % k}"), images[k])


plain = lines("%.6f %d %d %d", t / 1e6, x, y, p)
write("plain.txt", plain)
write("no-last-newline.txt", plain.rstrip())
write("e2vid.txt", "64 48\n" + lines("%.9f %d %d %d", t / 1e6, x, y, p))
write("v2e.txt", "#!events.txt\n# t x y p\n" + lines("%r %d %d %d 1", t / 1e6, x, y, p))
write("metavision.csv", lines("%d,%d,%d,%d", x, y, p, t))
write("unix-dv.csv", "# timestamp, x, y, polarity\n" + lines("%d, %d, %d, %d", t + UNIX, x, y, p))
write("unix-seconds.txt", lines("%d.%06d000 %d %d %d", (t + UNIX) // 10**6, t % 10**6, x, y, p))
write("unix-ms.txt", lines("%d.%03d %d %d %d", (t + UNIX) // 1000, t % 1000, x, y, p))
write("unix-ns.txt", lines("%d %d %d %d", (t + UNIX) * 1000, x, y, p))
write("ms.txt", lines("%.3f %d %d %d", t / 1e3, x, y, p))
write("ns.txt", lines("%d %d %d %d", t * 1000, x, y, 2 * p - 1))
write("pandas.csv", ",p,y,x,Time [ms]\n" + lines("%d,%s,%d,%d,%r", range(len(t)), p == 1, y, x, t / 1e3))
write("quoted.csv", '"t","x","y","p"\r\n' + lines('"%.6f","%d","%d","%d"\r', t / 1e6, x, y, p), "utf-8-sig")
write("german.csv", "Messung vom 3. März\r\n\r\nZeit;X;Y;P\r\n" + plain.replace(" ", ";").replace(".", ",").replace("\n", "\r\n") + ";;;\r\n", "cp1252")
write("decimal-comma.txt", plain.replace(".", ","))
write("utf16.txt", plain.replace(" ", "\t").replace("\n", "\r\n"), "utf-16")
write("utf16-bare.txt", plain, "utf-16-be")
write("old-mac.txt", plain.replace("\n", "\r"))
write("remarks.txt", lines("  %12.6f %4d %4d %2d # seen\n\n% note".replace("% n", "%% n"), t / 1e6, x, y, p))
write("from-one.txt", lines("%.6f %d %d %d", t / 1e6, x + 1, y + 1, p))
write("swapped.txt", "64 48\n" + lines("%.6f %d %d %d", t / 1e6, y, x, p))
write("fractional.txt", lines("%.6f %.2f %.2f %d", t / 1e6, x + 0.3, y - 0.2, p))
write("fixed-point.txt", lines("%d %d %d %d", t, x * 32, y * 32, p))
write("strays.txt", "0.000000 700 3 1\n0.000000 -1 3 1\n" + plain)
np.savetxt("savetxt.txt", np.c_[x, y, t / 1e6, 2 * p - 1])
np.savetxt("pixel-order.txt", np.c_[t, x, y, p][np.lexsort((t, x, y))], "%d")
np.savetxt("polarity-order.txt", np.c_[t, x, y, p][np.lexsort((t, p))], "%d")
with gzip.open("gzipped.dat", "wt") as file:
    file.write(plain)
with zipfile.ZipFile("zipped.zip", "w", zipfile.ZIP_DEFLATED) as file:
    file.writestr("data/events.txt", plain)
    file.writestr("__MACOSX/data/._events.txt", "\0")

np.save("plain.npy", np.c_[t / 1e6, x, y, 2 * p - 1])
np.save("fortran.npy", np.array([x, y, p, t], "i4").T)
np.save("transposed.npy", np.array([t, x, y, p], ">u4"))
np.save("single.npy", np.c_[x, y, t, p].astype("f4"))
np.save("wrapped.npy", np.c_[t + 2**32 - 200_000, x, y, p].astype("u4"))
np.save("metavision.npy", np.rec.fromarrays([x, y, p, t], np.dtype([("x", "u2"), ("y", "u2"), ("p", "i2"), ("t", "i8")], align=True)))
np.save("mixed.npy", np.rec.fromarrays([t, x, y, p, p], [("timestamp", ">u8"), ("x", "f2"), ("y", "u1"), ("on", "?"), ("tag", "U2")]))
np.save("pickled.npy", np.array([{"t": 1}], object))
np.savez("named.npz", x=x, y=y, t=t * 1000, p=2 * p - 1, notes=np.array([None]))
np.savez("unnamed.npz", t, x, y, p)
np.savez_compressed("table.npz", events=np.c_[t, x, y, p], other=np.zeros(3))
np.savez_compressed("with-frames.npz", x=x, y=y, t=t, p=p, images=images / 255 * 255, images_ts=stamps / 1e6)

for name, array in dict(events_ts=t / 1e6, events_xy=np.array([x, y]).T, events_p=p == 1, images=images[..., None],
                        images_ts=stamps[:, None] / 1e6, image_event_indices=np.searchsorted(t, stamps)).items():
    np.save(made(f"evreal/{name}.npy"), array)
for name, array in dict(t=t / 1e6, xy=np.c_[x, y].astype("i2"), p=p.astype("u1"), images=images, timestamps=stamps / 1e6).items():
    array.tofile(made(f"bare/memmap/{name}.npy"))
for folder in "evreal", "bare/memmap":
    write(f"{folder}/metadata.json", json.dumps({"sensor_resolution": [48, 64]}))

random = np.random.default_rng(1)
for k, part in enumerate(np.split(np.arange(len(t)), [0, *np.searchsorted(t, stamps)])):
    jitter = random.integers(-9, 10, len(part))
    np.savez(made(f"bs-ergb/events/{k:06d}.npz"), x=(x[part] * 32 + jitter).astype("u2"), y=(y[part] * 32).astype("u2"),
             timestamp=t[part, None].astype("f8" if k % 2 else "u4"), polarity=p[part])
    np.savez_compressed(made(f"vid2e/{k}.npz"), x=x[part], y=y[part], t=t[part] * 1000, p=2 * p[part] - 1)
    write(f"text-a-frame/events/events_{k}.csv", "t,x,y,p\n" + lines("%d,%d,%d,%d", t[part], x[part], y[part], p[part]))
write_images("bs-ergb/images")
write("bs-ergb/images/timestamp.txt", lines("%d", [*stamps, stamps[-1] + 40000]))
write_images("vid2e/imgs", "frame%d.png")
write("vid2e/timestamps.txt", lines("%r", stamps / 1e6))
write_images("text-a-frame/frames", "%d.pgm")
write("text-a-frame/frames/times.csv", "time_ms\n" + lines("%d", stamps // 1000))

for side in "left", "right":
    with h5py.File(made(f"stereo/events/{side}/events.h5"), "w") as file:
        for key, column, kind in ("t", t - t[0], "u4"), ("x", x, "u2"), ("y", y, "u2"), ("p", p, "u1"):
            file[f"events/{key}"] = column.astype(kind)[:None if side == "right" else 9]
        file["t_offset"] = t[0]
    write_images(f"stereo/images/{side}/rectified")
    shutil.copy("clean/exposure_timestamps.txt", f"stereo/images/{side}")
write("stereo/images/timestamps.txt", lines("%d", stamps + 3))

for folder, listing, encoding in [
    ("windows", "Frames of run 3\r\n" + lines("%s\tC:\\my data\\shot %d.png\r", [f"{s / 1e6:.3f}".replace(".", ",") for s in stamps], range(99)), "utf-16"),
    ("simulator", lines("%d %.9f my data/shot %d.png", range(99), stamps / 1e6, range(99)), "utf-8"),
    ("alphabetic", "".join(sorted(f"my data/shot {k}.png,{s * 1000}\n" for k, s in enumerate(stamps))), "utf-8"),
]:
    write(f"{folder}/events.txt", plain)
    write(f"{folder}/images.txt", listing, encoding)
    write_images(f"{folder}/my data", "shot %d.png")

write_images("apart/dropped", keep=[0, 1, 2, 5, 6, 7, 8, 9, 10, 11])
write("apart/dropped/timestamps.txt", lines("%d", stamps))
write_images("apart/untimed", "%d.tif")
for k, stamp in enumerate(stamps):
    cv2.imwrite(made(f"apart/stamped/{stamp * 1000}.png"), images[k])
write("apart/list.txt", lines("%.6f", stamps / 1e6))
write("apart/elsewhen.txt", lines("%.6f", stamps / 1e6 + 500))
