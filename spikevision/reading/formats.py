"""Choose a decoder by a file's content, never by its name. Named files and folders both ask here."""

import re
from pathlib import Path

from spikevision.reading import fits, heif, jpeg, jpeg2000, jpegxl, netpbm, npy, pillow, png, video
from spikevision.reading.frame import Decoder
from spikevision.reading.unread import UnreadFormat, refuse_by_name

HEAD_BYTES = 2048
_TIFF = re.compile(rb"(II[*+]\0|MM\0[*+])(?!....CR\x02)", re.DOTALL)  # Canon's raw files begin as TIFF
_SIGNATURES: list[tuple[re.Pattern[bytes], Decoder]] = [
    (re.compile(re.escape(npy.SIGNATURE)), npy.frames),
    (re.compile(rb"\x89PNG"), png.frames),
    (jpeg.START, jpeg.frames),
    (re.compile(rb"GIF8|RIFF....WEBP|BM....\0\0\0\0", re.DOTALL), pillow.frames),
    (re.compile(rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  "), jpeg2000.frames),
    (re.compile(rb"\xff\x0a|\0\0\0\x0cJXL "), jpegxl.frames),
    (netpbm.START, netpbm.frames),
    (re.compile(rb"SIMPLE  = +T"), fits.frames),
]


def decoder_of(path: Path) -> Decoder:
    """Raises `UnreadFormat` for a file that is no picture or film in a format that we read."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if _TIFF.match(head):
        from spikevision.reading import tiff  # tifffile is slow to import

        tiff.refuse_camera_raw(path)
        return tiff.frames
    for signature, decoder in _SIGNATURES:
        if signature.match(head):
            return decoder
    if heif_decoder := heif.decoder_for(head):
        return heif_decoder
    refuse_by_name(head)
    demuxer = video.demuxer_for(head)
    if demuxer in (None, "mpegts") and pillow.recognises(path):  # flat grey pixels can look like MPEG-TS packets
        return pillow.frames
    if demuxer:
        return video.decoder_for(path, demuxer)
    raise UnreadFormat("not an image in a format that can be read; save it as PNG or TIFF")
