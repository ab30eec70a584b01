"""How fast a sequence plays."""

from contextlib import suppress
from pathlib import Path

from PIL import Image

from spikevision.reading import video
from spikevision.reading.formats import HEAD_BYTES

UNSTATED_PER_S = 10.0  # as for the pages of a TIFF


def frames_per_s(path: Path) -> float:
    """The file has been read already, so a failure here only means that it states no rate."""
    with suppress(Exception), Image.open(path) as picture:
        picture.load()  # WebP states a frame's duration only then
        return 1000 / float(picture.info["duration"])
    with suppress(Exception), path.open("rb") as file:
        if demuxer := video.demuxer_for(file.read(HEAD_BYTES)):
            with video.video_stream(path, demuxer) as stream:
                return float(stream.average_rate or stream.guessed_rate) or UNSTATED_PER_S
    return UNSTATED_PER_S
