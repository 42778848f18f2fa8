"""Writes the fixtures in this folder with NumPy, SciPy, h5py, Pillow, tifffile, netCDF4 and VTK: python3 write.py

Every file under plane/ holds the same 11 x 7 medium, and every file under volume/ the same 11 x 7 x 3 one, so that each
reads alike with no option but shape. No mirror or transposition maps the medium to itself. The files under special/
each need a test of their own. Those under several/ hold the volume in more than one file, and those under faults/ are
model-generated problems that were once misread.
"""

import gzip
import struct
import zlib
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import scipy.io
import scipy.sparse
import tifffile
import vtk
from PIL import Image, TiffImagePlugin
from vtk.util.numpy_support import numpy_to_vtk

z, y, x = np.mgrid[:3, :7, :11]
VOLUME = 1 + (3 * x * x + 17 * y + 5 * x * y + 41 * z) % 120
PLANE = VOLUME[0]
HERE = Path(__file__).parent


def path(name):
    (HERE / name).parent.mkdir(exist_ok=True, parents=True)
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

# Scans. Where a format states the spacing, it is 2, 3 and 5.
UPRIGHT = VOLUME[:, ::-1].astype("u1")
HOLED = np.ma.masked_greater(PLANE * 1.0, 100)


def bmp(name, height, packing, rows):
    """Pillow writes neither runs nor rows from the top down."""
    palette = b"".join(bytes([level] * 3 + [0]) for level in range(128))
    header = struct.pack("<IiiHHIIiiII", 40, 11, height, 1, 8, packing, len(rows), 0, 0, 128, 0) + palette
    path(name).write_bytes(b"BM" + struct.pack("<III", 14 + len(header + rows), 0, 14 + len(header)) + header + rows)


def image(values, on_cells=False):
    data = vtk.vtkImageData()
    data.SetDimensions([length + on_cells for length in values.shape[::-1]] + [1] * (3 - values.ndim))
    data.SetSpacing(2, 3, 5)
    array = numpy_to_vtk(values.ravel(), deep=True)
    array.SetName("rock type")
    (data.GetCellData() if on_cells else data.GetPointData()).SetScalars(array)
    return data


def save(writer, name, data, **settings):
    writer.SetInputData(data)
    writer.SetFileName(str(path(name)))
    for setting, value in settings.items():
        getattr(writer, "Set" + setting)(value)
    writer.Write()


def nrrd(name, fields, data):
    path(name).write_bytes(f"NRRD0004\n# a medium\ndimension: 3\nsizes: 11 7 3\n{fields}\n\n".encode() + data)
    reader = vtk.vtkNrrdReader()
    assert reader.CanReadFile(str(path(name)))


def netcdf(name, values, dimensions, kind, dtype="f4", fill=None, **attributes):
    with netCDF4.Dataset(path(name), "w", format=kind) as file:
        for dimension, coordinates in dimensions.items():
            file.createDimension(dimension, None if dimension == "time" else len(coordinates))
            file.createVariable(dimension, "f8", dimension)[:] = coordinates
        variable = file.createVariable("k", dtype, tuple(dimensions), fill_value=fill)
        variable.setncatts(attributes)
        variable[:] = values


for mode in ["L", "RGB", "RGBA"]:
    picture(PLANE).convert(mode).save(path(f"plane/{mode.lower()}.bmp"))
reversed_greys.save(path("plane/palette.bmp"))
picture(PLANE > 60, bool).save(path("special/mask.bmp"))
bmp("plane/top-down.bmp", -7, 0, np.pad(UPRIGHT[0], ((0, 0), (0, 1))).tobytes())
bmp("plane/runs.bmp", 7, 1, b"".join(bytes([1, row[0], 1, row[1], 0, 9, *row[2:], 0, 0, 0]) for row in PLANE) + b"\0\1")

tifffile.imwrite(path("plane/big-endian-bigtiff.tif"), UPRIGHT[0].astype("i2"), bigtiff=True, byteorder=">")
tifffile.imwrite(path("plane/differences.tif"), UPRIGHT[0].astype("u2"), byteorder=">", compression="zlib", predictor=True)
picture(PLANE, "f4").save(path("plane/float-differences.tif"), compression="tiff_lzw", tiffinfo={317: 3})
picture(PLANE).convert("RGB").save(path("plane/rgb-differences.tif"), compression="tiff_lzw", tiffinfo={317: 2})
picture(0 * PLANE + 80).save(path("special/jpeg.tif"), compression="jpeg")
picture(PLANE).save(path("special/zstd.tif"), compression="zstd")
picture(PLANE).save(path("special/lzma.tif"), compression="lzma")
picture(PLANE).convert("CMYK").save(path("special/cmyk.tif"))
picture(PLANE).convert("RGB").save(path("special/key.png"), transparency=(1, 1, 1))
calibrated = {"resolution": (1 / 2, 1 / 3), "metadata": {"axes": "ZYX", "spacing": 5, "unit": "um"}}
tifffile.imwrite(path("volume/spaced-imagej.tif"), UPRIGHT, imagej=True, **calibrated)
tifffile.imwrite(path("volume/spaced-one-page.tif"), UPRIGHT.astype("u2"), imagej=True, truncate=True, **calibrated)
physical = {"axes": "ZYX", "PhysicalSizeX": 2, "PhysicalSizeY": 3, "PhysicalSizeZ": 5}
tifffile.imwrite(path("volume/spaced-ome.tif"), UPRIGHT, ome=True, photometric="minisblack", metadata=physical)
tifffile.imwrite(path("volume/tiles.tif"), UPRIGHT, photometric="minisblack", tile=(16, 16), compression="zlib")
tifffile.imwrite(path("special/layers-as-colours.tif"), UPRIGHT, photometric="rgb", planarconfig="separate")
hyperstack = np.zeros((2, 3, 2, 7, 11), "u1")
hyperstack[1, :, 0] = UPRIGHT
tifffile.imwrite(path("special/hyper-imagej.tif"), hyperstack, imagej=True)
tifffile.imwrite(path("special/hyper-ome.tif"), hyperstack.transpose(0, 2, 1, 3, 4), ome=True, metadata={"axes": "TCZYX"})
tifffile.imwrite(path("special/hyper-shaped.tif"), hyperstack.transpose(2, 1, 0, 3, 4), metadata={"axes": "CZTYX"})
geographic = [(42113, "s", 0, "-3.4028235e+38"), (33550, "d", 3, (2, 3, 0))]
tifffile.imwrite(path("special/holed.tif"), HOLED.astype("f4").filled(np.finfo("f4").min)[::-1], extratags=geographic)

for mode, label in [(1, "text"), (2, "binary")]:
    save(vtk.vtkStructuredPointsWriter(), f"volume/spaced-bytes-{label}.vtk", image(VOLUME.astype("u1")), FileType=mode)
    save(vtk.vtkStructuredPointsWriter(), f"volume/spaced-cells-{label}.vtk", image(VOLUME * 1.0, True), FileType=mode)
save(vtk.vtkStructuredPointsWriter(), "plane/cells.vtk", image(PLANE.astype("i2"), True), FileType=2)
rectilinear = vtk.vtkRectilinearGrid()
rectilinear.SetDimensions(12, 8, 4)
for axis, count, step in [("X", 12, 2.0), ("Y", 8, 3.0), ("Z", 4, 5.0)]:
    getattr(rectilinear, f"Set{axis}Coordinates")(numpy_to_vtk(step * np.arange(count), deep=True))
rectilinear.GetCellData().AddArray(image(VOLUME.astype("i8")).GetPointData().GetScalars())
save(vtk.vtkRectilinearGridWriter(), "volume/spaced-rectilinear.vtk", rectilinear, FileType=2)
for label, settings in {
    "text": {"DataMode": 0},
    "inline": {"DataMode": 1, "CompressorType": 0},
    "inline-packed": {"DataMode": 1, "BlockSize": 64, "HeaderType": 64},
    "appended": {},
    "raw": {"EncodeAppendedData": 0, "CompressorType": 0, "ByteOrder": 0},
    "raw-packed": {"EncodeAppendedData": 0, "BlockSize": 128},
}.items():
    data = image(VOLUME.astype("f4"), "packed" in label)
    save(vtk.vtkXMLImageDataWriter(), f"volume/spaced-{label}.vti", data, **settings)
save(vtk.vtkXMLImageDataWriter(), "special/lz4.vti", image(VOLUME * 1.0), CompressorType=2)
for name, packed in [("volume/spaced-plain.mha", False), ("volume/spaced-packed.mha", True), ("several/plain.mhd", False), ("several/packed.mhd", True)]:
    save(vtk.vtkMetaImageWriter(), name, image(VOLUME.astype("i2")), Compression=packed)

nrrd("volume/spaced-raw.nrrd", "type: unsigned short\nendian: big\nencoding: raw\nspacings: 2 3 5", VOLUME.astype(">u2").tobytes())
directions = "space dimension: 3\nspace directions: (2,0,0) (0,3,0) (0,0,5)"
nrrd("volume/spaced-gzip.nrrd", f"type: float\nendian: little\nencoding: gzip\n{directions}", gzip.compress(VOLUME.astype("<f4").tobytes(), mtime=0))
nrrd("volume/text.nrrd", "type: int\nencoding: ascii", " ".join(map(str, VOLUME.ravel())).encode() + b"\n")
nrrd("several/numbered.nhdr", "type: uint8\nencoding: raw\ndata file: raw/s%d.raw 8 10 1", b"")
nrrd("several/skipping.nhdr", "type: short\nendian: big\nencoding: raw\nbyte skip: -1\ndata file: headed.raw", b"")
path("several/headed.raw").write_bytes(b"header!" + VOLUME.astype(">i2").tobytes())
path("several/bytes.raw.gz").write_bytes(gzip.compress(VOLUME.astype("u1").tobytes(), mtime=0))
listed = "NDims = 3\nDimSize = 11 7 3\nElementType = MET_UCHAR\nElementDataFile = LIST\n"
path("several/listed.mhd").write_text(listed + "raw/s8.raw\nraw/s9.raw\nraw/s10.raw\n")
for number, layer in enumerate(VOLUME, start=8):
    layer.astype("u1").tofile(path(f"several/raw/s{number}.raw"))
    np.save(path(f"several/npy/s{number}.npy"), layer.astype("u1"))
    for extension in ["tif", "png", "bmp"]:
        picture(layer).save(path(f"several/{extension}/s{number}.{extension}"))

X, Y, Z = 2.0 * np.arange(11), 3.0 * np.arange(7), 5.0 * np.arange(3)
for label, kind in [("classic", "NETCDF3_CLASSIC"), ("4", "NETCDF4")]:
    netcdf(f"volume/spaced-{label}.nc", VOLUME.T[:, ::-1], {"x": X, "y": Y[::-1], "z": Z}, kind)
    netcdf(f"plane/scaled-{label}.nc", PLANE[None], {"time": [0], "lat": Y, "lon": X}, kind, "i2", scale_factor=0.5, add_offset=10.0)
    netcdf(f"special/holed-{label}.nc", HOLED, {"y": Y, "x": X}, kind, "i2", -1)
    netcdf(f"special/unwritten-{label}.nc", HOLED, {"y": Y, "x": X}, kind)
with h5py.File(path("volume/chunks.h5"), "w") as file:
    file.create_dataset("kappa", data=VOLUME.astype(">u2"), chunks=(2, 3, 4), compression="gzip")
with h5py.File(path("special/lzf.h5"), "w") as file:
    file.create_dataset("k", data=PLANE, compression="lzf")
scipy.io.savemat(path("special/v4.mat"), {"K": PLANE * 1.0}, format="4")
np.save(path("special/long.npy"), np.zeros((2, 2), np.longdouble))

np.savetxt(path("volume/titled.gslib"), VOLUME.ravel(), fmt="%d", header="rock (11x7x3)\n1\nperm", comments="")
np.savetxt(path("volume/spaced-grid.gslib"), VOLUME.ravel(), fmt="%d", header="rock\n1 11 7 3 1 1.5 2.5 2 3 5\nperm", comments="")
points = np.random.default_rng(1).permutation(np.stack([2 * x, 3 * y, 5 * z, VOLUME], -1).reshape(-1, 4))
np.savetxt(path("volume/spaced-points.txt"), points, fmt="%d")
np.savetxt(path("volume/spaced-named.txt"), points[:, ::-1], fmt="%d", delimiter=",", header="k,Z (m),Y (m),X (m)", comments="")
esri = "ncols 11\nnrows 7\nxllcorner 0\nyllcorner 0\ncellsize 2\nNODATA_value -9999"
np.savetxt(path("plane/esri.asc"), PLANE[::-1], fmt="%d", header=esri, comments="")
np.savetxt(path("special/holed.asc"), HOLED.filled(-9999)[::-1], fmt="%d", header=esri, comments="")
np.savetxt(path("plane/grass.asc"), PLANE[::-1], fmt="%d", header="north: 21\nsouth: 0\neast: 22\nwest: 0\nrows: 7\ncols: 11", comments="")
np.savetxt(path("plane/surfer.asc"), PLANE, fmt="%d", header="DSAA\n11 7\n0 20\n0 18\n1 118", comments="")
