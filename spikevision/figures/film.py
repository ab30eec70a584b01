"""`--video`: write frames to a film as they come, in constant memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

from PIL import GifImagePlugin, Image, ImageOps

from bridge.core.activity import Array
from bridge.core.errors import InputError
from bridge.core.result import Result
from spikevision.catalogue import look_up
from spikevision.figures.overlay import Overlay
from spikevision.storage import atomically, prepare_file

# By suffix: FFmpeg's muxer, and its encoders in order of choice.
_H264 = ("libx264", "libopenh264", "mpeg4")
VIDEO_FORMATS = {
    ".mp4": ("mp4", _H264),
    ".mov": ("mov", _H264),
    ".mkv": ("matroska", _H264),
    ".avi": ("avi", ("mpeg4",)),
    ".webm": ("webm", ("libvpx-vp9", "libvpx")),
}
ENCODER_OPTIONS = {"libx264": {"preset": "veryfast", "crf": "20"}, "libvpx-vp9": {"deadline": "realtime"}}
BITS_PER_PIXEL = 0.4  # for encoders that take a rate rather than a quality
SLOWEST_PER_S, FASTEST_PER_S, FASTEST_GIF_PER_S = 1, 120, 50  # browsers slow a faster GIF down to a crawl
GIF_TRAILER = b";"

AddFrame = Callable[[Image.Image], None]


def check_film(path: Path) -> None:
    """Refuse before any frame runs."""
    suffix = path.suffix.lower()
    if suffix != ".gif" and suffix not in VIDEO_FORMATS:
        raise InputError(f"--video writes .gif, {', '.join(VIDEO_FORMATS)}; got {path.name}")
    if suffix != ".gif":
        try:
            import av  # noqa: F401
        except ImportError:
            raise InputError(
                f"{suffix} needs PyAV; install spikevision with its `video` extra, or write a .gif"
            ) from None
    prepare_file(path)


@contextmanager
def _gif(file: BinaryIO, frames_per_s: float) -> Iterator[AddFrame]:
    """Pillow's own `save_all` would hold every frame."""
    duration_ms = 10 * round(100 / min(frames_per_s, FASTEST_GIF_PER_S))

    def add(picture: Image.Image) -> None:
        indexed = picture.quantize(method=Image.Quantize.FASTOCTREE)
        if not file.tell():
            file.writelines(GifImagePlugin.getheader(indexed.copy(), info={"loop": 0})[0])
        file.writelines(GifImagePlugin.getdata(indexed, duration=duration_ms, include_color_table=True))

    yield add
    file.write(GIF_TRAILER)


@contextmanager
def _video(file: BinaryIO, suffix: str, frames_per_s: float) -> Iterator[AddFrame]:
    import av
    from av.video.reformatter import VideoReformatter

    muxer, encoders = VIDEO_FORMATS[suffix]
    encoder = next((name for name in encoders if name in av.codecs_available), None)
    if encoder is None:
        raise InputError(f"this PyAV has no encoder for {suffix}; write a .gif")
    with av.open(file, "w", format=muxer) as container:
        rate = Fraction(frames_per_s).limit_denominator(1001)
        stream = container.add_stream(encoder, rate, options=ENCODER_OPTIONS.get(encoder, {}))
        stream.pix_fmt = "yuv420p"
        stream.codec_context.thread_count = 1  # a forked actor would wait for ever for threads that it lacks

        def add(picture: Image.Image) -> None:
            if not stream.codec_context.is_open:
                stream.width, stream.height = picture.size
                stream.bit_rate = round(BITS_PER_PIXEL * picture.width * picture.height * frames_per_s)
            frame = VideoReformatter().reformat(av.VideoFrame.from_image(picture), format="yuv420p", threads=1)
            container.mux(stream.encode(frame))

        yield add
        container.mux(stream.encode())


def _caption(result: Result, index: int, elapsed_us: float) -> str:
    moment = f"frame {index}" if result.time_us is None else f"{elapsed_us / 1000:,.1f} ms"
    facts = [
        f"{name.replace('_', ' ')} {value}" for name, value in result.summary().items() if not isinstance(value, list)
    ]
    return f"{result.network}, {moment}:  {', '.join(facts)}" if facts else f"{result.network}, {moment}"


class Film:
    """Draws each result over its frame. Every frame gets the first one's size."""

    def __init__(self, add_frame: AddFrame, frames_per_s: float) -> None:
        self._add_frame, self._frame_us = add_frame, 1e6 / frames_per_s
        self._size: tuple[int, int] | None = None
        self._count = 0

    def add(self, image: Array, result: Result) -> None:
        overlay = Overlay(image)
        if draw_over := look_up(result.network).overlay():
            draw_over(overlay, result)
        picture = overlay.captioned(_caption(result, self._count, (self._count + 1) * self._frame_us))
        self._size = self._size or (picture.width + picture.width % 2, picture.height + picture.height % 2)
        if picture.width > self._size[0] or picture.height > self._size[1]:
            picture = ImageOps.contain(picture, self._size)
        self._add_frame(picture.crop((0, 0, *self._size)))  # pads to even sides, which video codecs need
        self._count += 1


@contextmanager
def writing_film(path: Path, frames_per_s: float) -> Iterator[Film]:
    """It plays in real time, as far as players allow. The file appears whole or not at all."""
    check_film(path)
    suffix, playing_per_s = path.suffix.lower(), min(max(frames_per_s, SLOWEST_PER_S), FASTEST_PER_S)
    with atomically(path) as file:
        encoding = _gif(file, playing_per_s) if suffix == ".gif" else _video(file, suffix, playing_per_s)
        with encoding as add_frame:
            yield Film(add_frame, frames_per_s)
