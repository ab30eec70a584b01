"""Video, through PyAV."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from bridge.core.errors import InputError
from bridge.core.notes import tell
from bridge.imaging.images import Reading, check_size
from spikevision.reading.frame import Decoder, Frame
from spikevision.reading.orientation import orientation_of_matrix, upright
from spikevision.reading.unread import UnreadFormat, unread
from spikevision.reading.video_ends import is_cut_short
from spikevision.reading.video_pixels import frame_of, has_alpha_plane

# FFmpeg is told the demuxer and never guesses it, so it cannot take a file for a playlist of other files or addresses.
_SIGNATURE_OF_DEMUXER = {
    "mov": rb"....(ftyp|moov|mdat|wide)|\0\0..(free|skip)",
    "matroska": rb"\x1aE\xdf\xa3",
    "avi": rb"........AVI ",
    "flv": rb"FLV",
    "ogg": rb"OggS",
    "asf": rb"0&\xb2u",
    "mxf": rb"\x06\x0e\x2b\x34\x02\x05\x01\x01",
    "nut": rb"nut/multimedia",
    "ivf": rb"DKIF",
    "dv": rb"\x1f\x07\0[\x3f\xbf]",
    "yuv4mpegpipe": rb"YUV4MPEG2",
    "mpeg": rb"\0\0\x01\xba",
    "mpegvideo": rb"\0\0\x01\xb3",
    "m4v": rb"\0\0\x01\xb0",
    # Packets of 188, 192 or 204 bytes. The shortest stream has three; one cut from a broadcast may begin anywhere.
    "mpegts": rb"(G.{187}){3}|(....G.{187}){3}|.{0,203}?((G.{187}){8}|(G.{191}){8}|(G.{203}){8})",
    "hevc": rb"\0?\0\0\x01[\x40\x42\x46\x4e]\x01",
    "h264": rb"\0?\0\0\x01[\x06\x09\x27\x47\x67]|\0\0\0\x01[\x01\x21\x41\x61\x25\x45\x65]",
    "obu": rb"\x12\0\x0a",
}
_UNINDEXED = ("mpegts", "hevc", "h264")  # they may begin between key frames, and only the decoder sees a cut
_ATTACHED_PICTURE = 0x400  # FFmpeg's disposition for cover art


def demuxer_for(head: bytes) -> str | None:
    if head.isascii() and b"\0" not in head and not head.startswith(b"YUV4MPEG2"):  # text may spell a signature
        return None
    return next((name for name, start in _SIGNATURE_OF_DEMUXER.items() if re.match(start, head, re.DOTALL)), None)


def _open(file: IO[bytes], demuxer: str) -> Any:
    try:
        import av
    except ImportError:
        raise InputError("video needs PyAV; install spikevision with its `video` extra") from None
    try:
        return av.open(file, "r", format=demuxer)
    except UnicodeDecodeError:  # a title in an old encoding; only the versions that mind have this option
        file.seek(0)
        return av.open(file, "r", format=demuxer, metadata_errors="ignore")


@contextmanager
def video_stream(path: Path, demuxer: str) -> Iterator[Any]:
    with path.open("rb") as file, _open(file, demuxer) as container:
        streams = [stream for stream in container.streams.video if not stream.disposition & _ATTACHED_PICTURE]
        if not streams and container.streams.audio:
            raise UnreadFormat("it holds sound, but no video", "sound")
        if not streams:
            raise InputError("it holds no video, or is damaged or truncated")
        yield next((stream for stream in streams if stream.frames != 1), streams[0])  # a still may precede the film


def decoder_for(path: Path, demuxer: str) -> Decoder:
    """Raises `UnreadFormat` if the container holds only sound."""
    try:
        with video_stream(path, demuxer):
            pass
    except UnreadFormat:
        raise
    except Exception:  # the decoder will meet it again, and report it
        pass
    return partial(_frames, demuxer=demuxer)


def _pictures(path: Path, demuxer: str) -> Iterator[Any]:
    """PyAV's frames, as a player shows them: an edit list has taken effect."""
    with video_stream(path, demuxer) as stream:
        from av.error import InvalidDataError

        if stream.codec_context is None:
            raise unread("video in a codec that PyAV lacks", "convert it to H.264 or FFV1")
        # PyAV's objects end as cyclic garbage. A forked actor that collected one with threads would wait for ever.
        stream.codec_context.thread_count = 1
        if stream.height and stream.width:
            check_size((stream.height, stream.width))
        packets = shown = 0
        for packet in stream.container.demux(stream):
            if packet.is_corrupt:
                raise InputError(f"the video is damaged or truncated after {shown} frames")
            packets += packet.size > 0
            pictures = []
            with suppress(*([InvalidDataError] if demuxer in _UNINDEXED and not shown else [])):
                pictures = packet.decode()
            for picture in pictures:
                if picture.is_corrupt and demuxer in _UNINDEXED:
                    raise InputError(f"the video is damaged or truncated after {shown} frames")
                if picture.is_corrupt:
                    tell(f"frame {shown} is damaged, and the decoder has filled in its gaps")
                shown += 1
                yield picture
        if is_cut_short(path, demuxer, stream, packets):
            promised = f"of its {stream.frames} " if stream.frames > shown else ""
            raise InputError(f"the video is truncated after {shown} {promised}frames")


def _orientation(picture: Any) -> int:
    """Phones store video sideways, and their front cameras mirrored."""
    matrix = picture.side_data.get("DISPLAYMATRIX")
    return 1 if matrix is None else orientation_of_matrix(bytes(matrix))


def _uses_alpha(path: Path, demuxer: str) -> bool:
    """Screen recorders leave the fourth byte at zero throughout, and do not mean that nothing shows."""
    return any(frame_of(picture, alpha=True).pixels[..., -1].any() for picture in _pictures(path, demuxer))


def _frames(path: Path, reading: Reading, demuxer: str) -> Iterator[Frame]:
    orientation, alpha = 1, False
    for index, picture in enumerate(_pictures(path, demuxer)):
        if index == 0:
            orientation, alpha = _orientation(picture), has_alpha_plane(picture) and _uses_alpha(path, demuxer)
        frame = frame_of(picture, alpha)
        yield replace(frame, pixels=upright(frame.pixels, orientation))
