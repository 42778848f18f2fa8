"""Writes the fixtures in this folder with NumPy, SciPy, h5py and Pillow: python3 write.py

Every file under plane/ holds the same 11 x 7 medium, and every file under volume/ the same 11 x 7 x 3 one, so that each
reads alike with no option but shape. No mirror or transposition maps the medium to itself. The files under special/
each need a test of their own.
"""

import gzip
import struct
import zlib
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse
from PIL import Image, TiffImagePlugin

z, y, x = np.mgrid[:3, :7, :11]
VOLUME = 1 + (3 * x * x + 17 * y + 5 * x * y + 41 * z) % 120
PLANE = VOLUME[0]
HERE = Path(__file__).parent


def path(name):
    (HERE / name).parent.mkdir(exist_ok=True)
    return HERE / name


def picture(values, dtype="u1"):
    return Image.fromarray(values[::-1].astype(dtype))


def mat73(name, values):
    with h5py.File(path(name), "w", userblock_size=512) as file:
        file.create_dataset("K", data=values.T.astype("f8"), compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("note", data=np.array([[104], [105]], "u2")).attrs["MATLAB_class"] = np.bytes_("char")
    with open(path(name), "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def big_endian_mat(name):
    """SciPy reads this byte order but cannot write it. Like MATLAB, this stores doubles as small integers."""

    def element(kind, data):
        return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)

    body = element(6, struct.pack(">II", 6, 0)) + element(5, struct.pack(">ii", *PLANE.shape))
    body += struct.pack(">HH4s", 1, 1, b"K") + element(4, PLANE.astype(">u2").tobytes("F"))
    path(name).write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI" + element(14, body))
    assert (scipy.io.loadmat(path(name))["K"] == PLANE).all()


def interlaced_png(name):
    """Pillow reads Adam7 and the average filter, but writes neither."""

    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    rows = b""
    for left, top, across, down in [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]:
        part = np.pad(PLANE[::-1][top::down, left::across], ((1, 0), (1, 0)))
        filtered = part[1:, 1:] - (part[1:, :-1] + part[:-1, 1:]) // 2
        rows += b"".join(b"\3" + row.astype("u1").tobytes() for row in filtered)
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", 11, 7, 8, 0, 0, 0, 1), b"IDAT" + zlib.compress(rows), b"IEND"]
    path(name).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks)))
    assert (np.array(Image.open(path(name)))[::-1] == PLANE).all()


def tiled_planar_tiff(name):
    """Pillow reads tiles and separate colour planes, but writes neither."""
    tile = np.pad(PLANE[::-1], ((0, 9), (0, 5))).astype("u1").tobytes()
    tags = {256: 11, 257: 7, 258: 8, 262: 2, 277: 3, 284: 2, 322: 16, 323: 16}
    entries = b"".join(struct.pack("<HHII", tag, 3, 1, value) for tag, value in tags.items())
    entries += struct.pack("<HHIIHHII", 324, 4, 3, 8, 325, 4, 3, 20)
    tables = struct.pack("<6I", 32, 288, 544, 256, 256, 256)
    path(name).write_bytes(b"II*\0" + struct.pack("<I", 800) + tables + 3 * tile + b"\12\0" + entries + bytes(4))
    assert (np.array(Image.open(path(name)))[::-1, :, 1] == PLANE).all()


for dtype in ["f8", "f4", "f2", "i8", "i1", "u2"]:
    np.save(path(f"plane/{dtype}.npy"), PLANE.astype(dtype))
np.save(path("plane/big-endian-fortran.npy"), np.asfortranarray(PLANE.astype(">f4")))
with open(path("plane/version-3.npy"), "wb") as stream:
    np.lib.format.write_array(stream, PLANE.astype(">i2"), version=(3, 0))
path("plane/packed.npy.gz").write_bytes(gzip.compress(path("plane/f8.npy").read_bytes(), mtime=0))
np.savez(path("plane/stored.npz"), PLANE)
np.savez_compressed(path("plane/compressed.npz"), k=PLANE * 1.0, spacing=0.5, title="medium")

scipy.io.savemat(path("plane/plain.mat"), {"K": PLANE * 1.0, "n": 3, "title": "medium"})
scipy.io.savemat(path("plane/compressed.mat"), {"title": "medium", "kappa": PLANE.astype("i4")}, do_compression=True)
scipy.io.savemat(path("plane/structure.mat"), {"rock": {"poro": 0.2, "perm": PLANE.astype("f4")}})
big_endian_mat("plane/big-endian.mat")
mat73("plane/v73.mat", PLANE)

for name, dtype, version, options in [
    ("plain", "f8", "earliest", {}),
    ("big-endian", ">f4", "earliest", {}),
    ("big-endian-chunks", ">i2", "earliest", {"chunks": (4, 4), "fletcher32": True}),
    ("half", "f2", "latest", {}),
    ("chunks", "u2", "latest", {"chunks": (4, 4), "compression": "gzip", "shuffle": True}),
]:
    with h5py.File(path(f"plane/{name}.h5"), "w", libver=version) as file:
        file.create_dataset("rock/kappa", data=PLANE.astype(dtype), **options)

np.savetxt(path("plane/spaces.txt"), PLANE, header="a medium")
np.savetxt(path("plane/commas.csv.gz"), PLANE, delimiter=",", fmt="%g")
np.savetxt(path("plane/list.dat"), PLANE.ravel(), fmt="%.1f")
np.savetxt(path("plane/keyword.grdecl"), PLANE, fmt="%g", header="PERMX", footer="/", comments="")

for mode in ["L", "LA", "RGB", "RGBA"]:
    picture(PLANE).convert(mode).save(path(f"plane/{mode.lower()}.png"))
    picture(PLANE).convert(mode).save(path(f"plane/{mode.lower()}.tif"))
reversed_greys = picture(255 - PLANE).convert("P")
reversed_greys.putpalette([255 - index for index in range(256) for _ in "rgb"])
reversed_greys.save(path("plane/palette.png"))
reversed_greys.save(path("plane/palette.tif"))
picture(PLANE, "u2").save(path("plane/16.png"))
interlaced_png("plane/interlaced.png")
picture(PLANE, ">u2").save(path("plane/big-endian-16.tif"))
picture(PLANE, "f4").save(path("plane/float.tif"))
tiled_planar_tiff("plane/tiled-planar.tif")
TiffImagePlugin.STRIP_SIZE = 64
for compression in ["tiff_lzw", "tiff_adobe_deflate", "packbits"]:
    picture(PLANE, "u2").save(path(f"plane/{compression}.tif"), compression=compression)

np.save(path("volume/fortran.npy"), np.asfortranarray(VOLUME.astype("u1")))
np.savez_compressed(path("volume/compressed.npz"), VOLUME)
scipy.io.savemat(path("volume/compressed.mat"), {"K": VOLUME * 1.0}, do_compression=True)
mat73("volume/v73.mat", VOLUME)
with h5py.File(path("volume/plain.h5"), "w") as file:
    file["kappa"] = VOLUME.astype("i4")
np.savetxt(path("volume/layers.txt"), VOLUME.reshape(-1, 11), fmt="%d")
for name, dtype in [("8", "u1"), ("16", "u2")]:
    pages = [picture(layer, dtype) for layer in VOLUME]
    pages[0].save(path(f"volume/{name}.tif"), save_all=True, append_images=pages[1:])

two = {"kx": PLANE * 2.0, "ky": PLANE * 1.0}
np.savez(path("special/two.npz"), **two)
scipy.io.savemat(path("special/two.mat"), two, do_compression=True)
with h5py.File(path("special/two.h5"), "w") as file:
    file.update(two)
scipy.io.savemat(path("special/unusable.mat"), {"s": scipy.sparse.eye(3).tocsc(), "c": PLANE * 1j, "t": "text"})
with h5py.File(path("special/growing.h5"), "w", libver="latest") as file:
    file.create_dataset("k", data=PLANE, chunks=(4, 4), maxshape=(7, 20))
np.save(path("special/complex.npy"), PLANE[:2, :2] * 1j)
np.save(path("special/mask.npy"), PLANE > 60)
scipy.io.savemat(path("special/mask.mat"), {"mask": PLANE > 60})
with h5py.File(path("special/mask.h5"), "w") as file:
    file["mask"] = PLANE > 60
picture(PLANE > 60, bool).save(path("special/mask.png"))
picture(PLANE > 60, bool).save(path("special/mask.tif"), compression="group4")
picture(PLANE * 500, "u2").save(path("special/deep.png"))
picture(PLANE * 500, "u2").save(path("special/deep.tif"))
labels = picture(PLANE % 3).convert("P")
labels.putpalette([255, 0, 0, 0, 255, 0, 0, 0, 255])
labels.save(path("special/labels.png"), bits=2)
picture(np.dstack([0 * PLANE, 255 * (PLANE <= 60)])).save(path("special/transparent.png"))
