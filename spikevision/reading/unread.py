"""Formats that we know but do not read. Each is refused by its name, with a way out."""

import re
import zlib

from bridge.core.errors import InputError

EXPORT = "export it as PNG or TIFF"
CAMERA_RAW = "camera RAW", "develop it to TIFF, for example with darktable or rawpy"
_BIO_FORMATS = "convert it to OME-TIFF, for example with Fiji or bfconvert"
_OUR_OWN = "it seems to be a result or a memory: sv.load opens either, and recognize takes a memory as its gallery"


class UnreadFormat(InputError):
    """A file that may well be whole, but is not in a format that we read."""

    def __init__(self, message: str, name: str | None = None) -> None:
        super().__init__(message)
        self.name = name  # of the format, if it is known


def unread(name: str, way_out: str) -> UnreadFormat:
    return UnreadFormat(f"its format, {name}, is not read; {way_out}", name)


def _load_with(library: str) -> str:
    return f"load it with {library}, then pass the array or save it with numpy.save"


# How the file begins, the format's name, and the way out.
_FORMATS: list[tuple[bytes, str, str]] = [
    (rb".{128}DICM|\x08\0[\0\x05\x08]\0(UL|CS|[\x04-\x40]\0\0\0)", "DICOM", _load_with("pydicom")),
    (rb"II\*\0....CR\x02|....ftypcrx |II.{4}HEAPCCDR|FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0|FOVb|\0MRM", *CAMERA_RAW),
    (rb"%PDF-", "PDF", "render its pages to PNG, for example with pdftoppm"),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "PostScript or EPS", EXPORT),
    (
        rb"(\xef\xbb\xbf)?\s*(<(\?xml|!--|!DOCTYPE svg).*)?<svg[\s>:]",
        "SVG",
        "render it to PNG, for example with Inkscape",
    ),
    (rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF", "Windows Metafile", EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "MATLAB .mat", _load_with("scipy.io.loadmat, or h5py from version 7.3")),
    (rb"(.{512}|.{1024})?\x89HDF\r\n", "HDF5", _load_with("h5py")),
    (rb"\x0e\x03\x13\x01", "HDF4", _load_with("pyhdf")),
    (rb"CDF[\x01\x02\x05]", "NetCDF", _load_with("xarray")),
    (rb"GRIB...[\x01\x02]|BUFR|ZCZC", "GRIB or BUFR", _load_with("ecCodes")),
    (rb".{344}n[+i]1\0|....n[+i]2\0", "NIfTI", _load_with("nibabel")),
    (rb"NRRD000", "NRRD", _load_with("SimpleITK")),
    (rb"ObjectType = Image", "MetaImage", _load_with("SimpleITK")),
    (rb".{208}MAP [\x44\x11\0]", "MRC", _load_with("mrcfile")),
    (rb"PK\x03\x04.{26}((format_version|network)\.npy|blocks/0/values/)", "NumPy .npz", _OUR_OWN),
    (rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy", "NumPy .npz", "save one of its arrays with numpy.save"),
    (rb"\x80[\x02-\x05][\x95c]", "Python pickle", "save the array with numpy.save"),
    (rb"ZISRAWFILE", "Zeiss CZI", _BIO_FORMATS),
    (rb"\xda\xce\xbe\x0a", "Nikon ND2", _BIO_FORMATS),
    (rb"\x70\0\0\0....\x2a....<\0", "Leica LIF", _BIO_FORMATS),
    (rb"OLYMPUSRAWFORMAT", "Olympus OIR", _BIO_FORMATS),
    (rb"\x76\x2f\x31\x01", "OpenEXR", EXPORT),
    (rb"#\?(RADIANCE|RGBE)", "Radiance HDR", EXPORT),
    (rb"PF\s+\d+\s+\d+\s", "colour PFM", EXPORT),
    (rb"SDPX|XPDS|\x80\x2a\x5f\xd7", "DPX or Cineon", EXPORT),
    (rb"II\xbc", "JPEG XR", EXPORT),
    (rb"gimp xcf", "GIMP XCF", EXPORT),
    (rb"8BPS(\0\x02|.{18}\0[\x10\x20])", "large or deep Photoshop", EXPORT),
    (rb"\x01\xda[\0\x01]\x02\0[\x01-\x03]", "16-bit SGI", EXPORT),  # Pillow would keep only the high bytes
    (rb"AT&TFORM", "DjVu", EXPORT),
    (rb"(\xef\xbb\xbf)?(#EXTM3U|ffconcat version)|<\?xml.*<MPD\s", "playlist", "give the video files that it lists"),
    (rb"PK\x03\x04", "ZIP", "unpack it first"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar", "compressed archive", "unpack it first"),
]


def _format_of(head: bytes) -> tuple[str, str] | None:
    return next(((name, way_out) for start, name, way_out in _FORMATS if re.match(start, head, re.DOTALL)), None)


def refuse_by_name(head: bytes) -> None:
    """Raise `UnreadFormat` if a file that begins so is in one of these formats."""
    if head.startswith(b"\x1f\x8b\x08"):
        try:
            inside = _format_of(zlib.decompressobj(wbits=31).decompress(head, 2048))  # as in .nii.gz
        except zlib.error:
            inside = None
        raise unread(*inside or ("gzip", "unpack it first"))
    if known := _format_of(head):
        raise unread(*known)
