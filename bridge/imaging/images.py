"""Bring any array to the one form that the front ends take.

The same picture must give the same float32 values however it was stored, so integers are divided
in one correctly rounded operation, and colour that is really grey becomes grey.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from math import isfinite, prod
from typing import Any

import numpy as np

from bridge.core.activity import Array, Shape
from bridge.core.errors import InputError, ParameterError
from bridge.core.notes import collecting, tell
from bridge.core.parameters import Parameters
from bridge.events.columns import is_event_table, named_events
from bridge.imaging.colour import grey

MAX_PIXELS = 200_000_000
MAX_BANDS = 16  # a longer last axis is taken for the columns of a stack
SENSOR_BITS = (8, 10, 11, 12, 13, 14)
FLOAT_OVERSHOOT = 0.1  # resampling leaves values a little outside [0, 1]
FAINT_CONTRAST = 0.01
BLACK, WHITE = 0.0, 1.0
RANGE_HINT = "give black and white with --range LOW,HIGH (value_range= in Python)"


@dataclass(frozen=True)
class Reading:
    """How to read an image whose meaning is not evident."""

    value_range: tuple[float, float] | None = None  # the values of black and white
    bands: tuple[int, ...] | None = None  # one band, or red, green and blue, counted from 1

    def __post_init__(self) -> None:
        try:
            if self.value_range is not None:
                low, high = map(float, self.value_range)
                if not (isfinite(low) and isfinite(high) and low < high):
                    raise ValueError
                object.__setattr__(self, "value_range", (low, high))
        except (TypeError, ValueError):
            raise ParameterError(f"the range must be two numbers, low then high; got {self.value_range}") from None
        try:
            if self.bands is not None:
                bands = tuple(int(band) for band in np.atleast_1d(self.bands))
                if len(bands) not in (1, 3) or min(bands) < 1:
                    raise ValueError
                object.__setattr__(self, "bands", bands)
        except (TypeError, ValueError):
            raise ParameterError(f"bands must be one or three numbers, from 1 up; got {self.bands}") from None


AS_STORED = Reading()


def check_size(shape: Shape) -> None:
    size = "×".join(map(str, shape))
    if prod(shape) == 0:
        raise InputError(f"the image is empty ({size})")
    if prod(shape) > MAX_PIXELS:
        raise InputError(f"the image is {size} pixels, above the limit of {MAX_PIXELS // 10**6} megapixels")


def holds_frames(shape: Shape) -> bool:
    return len(shape) == 4 or (len(shape) == 3 and shape[2] > MAX_BANDS and shape[0] != 3)


def evident_range(values: Array) -> tuple[float, float]:
    """Black and white for these values: their type's range, unless they plainly use another."""
    if values.dtype == np.uint8:
        return 0, 255
    low, high = values.min(), values.max()
    if values.dtype.kind == "f":
        if low >= -FLOAT_OVERSHOOT and high <= 1 + FLOAT_OVERSHOOT:
            return 0, 1
        if low >= 0 and high <= 255 and (high >= 16 or not (values % 1).any()):
            tell(f"float values reach {high:g}, so 255 is taken for white")
            return 0, 255
    elif low >= 0:
        own = int(np.iinfo(values.dtype).max)
        widened = values.dtype.itemsize == 2 and own == 65535 and not (values % 257).any()  # from 8 bits
        whites = [2**bits - 1 for bits in SENSOR_BITS]
        if values.dtype.itemsize > 2:
            whites = [1, *whites, 65535]
        white = min([white for white in whites if high <= white and not widened] + [own])
        if white != own and high:
            tell(f"{values.dtype.name} values reach only {high}, so {white} is taken for white; or {RANGE_HINT}")
        if white != own or values.dtype.itemsize <= 4:
            return 0, white
    raise InputError(f"{values.dtype.name} values run from {low:g} to {high:g}; {RANGE_HINT}")


def check_finite(values: Array) -> None:
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        what = "NaN" if np.isnan(values).any() else "infinite"
        raise InputError(f"the image has {what} values; replace them first, for example with numpy.nan_to_num")


def _scaled(values: Array, value_range: tuple[float, float]) -> Array:
    low, high = value_range
    if values.dtype == np.uint8 and value_range == (0, 255):
        return np.asarray(np.divide(values, np.float32(255), dtype=np.float32, order="C"))
    if value_range == (0, 1):
        scaled = values.astype(np.float32, order="C")
    else:
        scaled = np.empty(values.shape, np.float32)
        for row, source in zip(scaled, values, strict=True):  # float64 a row at a time, to spare memory
            row[:] = (source.astype(float) - low) / (high - low)
    return scaled.clip(0, 1, out=scaled)


def _composite(colour: Array, alpha: Array, background: float | None) -> Array:
    """Over the background; without one, over white, unless that would hide a white drawing."""
    if alpha.min() == 1:
        return colour
    if background is not None:
        return np.asarray(colour * alpha + (1 - alpha) * background)
    on_white = colour * alpha + (1 - alpha)
    if on_white.min() > 1 - FAINT_CONTRAST and alpha.max() > 0:
        tell("the picture is white on a transparent background, so it is laid over black")
        return np.asarray(colour * alpha)
    return np.asarray(on_white)


def has_alpha(pixels: Array, alpha: bool | None = None) -> bool:
    """Whether the last band is opacity. `alpha` is the file's word on that, if it has one."""
    return pixels.ndim == 3 and (pixels.shape[2] in (2, 4) if alpha is None else alpha)


def _split_bands(array: Array, reading: Reading, alpha: bool | None) -> tuple[Array, Array | None]:
    count = array.shape[2]
    if reading.bands:
        if max(reading.bands) > count:
            raise InputError(f"band {max(reading.bands)} was asked for, but the image has {count}")
        return array[..., [band - 1 for band in reading.bands]], None
    if has_alpha(array, alpha):
        return array[..., :-1], array[..., -1:]
    return array, None


def not_a_picture(what: str) -> InputError:
    return InputError(
        f"{what} holds a stream of events, not a picture; Network.stream and the network commands run it frame by frame"
    )


def _numeric(source: Any) -> Array:
    try:
        array = np.asarray(source)
    except ValueError:
        raise InputError("the input is a ragged list, not an image") from None
    if array.dtype.names:
        raise not_a_picture("this array")
    if array.dtype == object and not array.ndim:
        raise InputError(f"an image is a file, or an array of numbers or booleans; got {type(array.item()).__name__}")
    if array.dtype.kind not in "buif":
        raise InputError(f"an image must hold numbers or booleans, not {array.dtype}")
    return array


def as_image(
    source: Any, reading: Reading = AS_STORED, alpha: bool | None = None, background: float | None = None
) -> Array:
    """Boolean H×W, or float32 in [0, 1] as H×W or H×W×3.

    `alpha` says if the last band is opacity, and `background` is the brightness that shows through it.
    """
    array = _numeric(source)
    if array.ndim not in (2, 3) or holds_frames(array.shape):
        hint = "; Network.stream takes a sequence of frames" if array.ndim > 2 else ""
        raise InputError(f"expected an image of H×W or H×W×bands, got shape {array.shape}{hint}")
    if array.ndim == 3 and array.shape[2] > MAX_BANDS:
        tell(f"shape {array.shape} is read as channels first")
        array = np.moveaxis(array, 0, -1)
    check_size(array.shape[:2])
    check_size(array.shape[2:])
    if array.shape[:2] == (1, 1):
        tell("the image is a single pixel, which has no edges or shape")
    colour, opacity = _split_bands(np.atleast_3d(array), reading, alpha)
    if array.dtype == bool and array.shape[2:] in ((), (1,)):
        return np.array(colour[..., 0], order="C")
    check_finite(array)

    value_range = reading.value_range or ((0, 1) if array.dtype == bool else evident_range(colour))
    if colour.shape[2] == 3 and _is_grey(colour[::16, ::16]) and _is_grey(colour):
        colour = colour[..., :1]
    image = _scaled(colour, value_range)
    if image.shape[2] not in (1, 3):
        tell(f"the image has {image.shape[2]} bands, so their mean is used; --bands (bands= in Python) picks some")
        image = image.mean(axis=2, keepdims=True)
    if opacity is not None:
        opaque = np.iinfo(opacity.dtype).max if opacity.dtype.kind == "u" and opacity.max() > value_range[1] else 0
        image = _composite(image, _scaled(opacity, (0, opaque) if opaque else value_range), background)
        if image.shape[2] == 3 and _is_grey(image):  # the only colour was hidden
            image = image[..., :1]
    if np.ptp(image[::16, ::16]) < FAINT_CONTRAST and 0 < np.ptp(image) < FAINT_CONTRAST:
        tell(f"values span only {colour.min():g} to {colour.max():g}, so the image is nearly blank; {RANGE_HINT}")
    return np.ascontiguousarray(image[..., 0] if image.shape[2] == 1 else image)


def _is_grey(colour: Array) -> bool:
    return bool((colour[..., 0] == colour[..., 1]).all() and (colour[..., 0] == colour[..., 2]).all())


def stack_images(images: list[Array]) -> Array:
    """N×H×W from images that have been through `as_image`."""
    if not images:
        raise InputError("the sequence has no frames")
    shapes = list(dict.fromkeys(image.shape[:2] for image in images))
    if len(shapes) > 1:
        raise InputError(f"the images must have one shape, but there are {shapes[0]} and {shapes[1]}")
    check_size((len(images), *shapes[0]))
    return np.stack(images if all(image.dtype == bool for image in images) else [grey(i) for i in images])


def telling_values(pixels: Array, alpha: bool | None = None) -> Array:
    """A few of a frame's values, from which `evident_range` decides as it would from all of them."""
    check_finite(pixels)
    if has_alpha(pixels, alpha) and pixels.dtype.kind == "u" and pixels[..., -1].max() == np.iinfo(pixels.dtype).max:
        pixels = pixels[..., :-1]  # opacity fills its type even where a sensor's colours do not
    remainders = pixels % (1 if pixels.dtype.kind == "f" else 257) if pixels.dtype.itemsize > 1 else pixels
    return np.array([pixels.min(), pixels.max(), pixels.flat[remainders.argmax()]])


def shared_background(frames: Iterable[Callable[..., Array]]) -> float:
    """One background for all frames: white, unless black leaves fewer of them blank.

    Each frame is a function that returns its image, given `background`.
    """
    blank_on_white = blank_on_black = 0
    with collecting():  # the frames are told of when they are read in earnest
        for image in frames:
            on_white, on_black = image(background=WHITE), image(background=BLACK)
            if not np.array_equal(on_white, on_black):
                blank_on_white += bool(on_white.min() > WHITE - FAINT_CONTRAST)
                blank_on_black += bool(on_black.max() < BLACK + FAINT_CONTRAST)
    if blank_on_black >= blank_on_white:
        return WHITE
    tell("the frames are white on a transparent background, so all are laid over black")
    return BLACK


def _stack_frames(frames: Array, reading: Reading) -> Array:
    """With one range and one background, so that a dark frame is not brightened."""
    if not frames.size:
        return stack_images([as_image(frame, reading) for frame in frames])  # which names what is missing
    if not reading.value_range and frames.dtype != bool:
        reading = replace(reading, value_range=evident_range(np.concatenate(list(map(telling_values, frames)))))
    images = [partial(as_image, frame, reading) for frame in frames]
    background = shared_background(images) if len(frames) > 1 and has_alpha(frames[0]) else None
    return stack_images([image(background=background) for image in images])


def too_many_images(count: int) -> InputError:
    return InputError(f"with these parameters the network takes one image, not {count}; see sets, scenes or shutter")


def _event_table(source: Any) -> Array | None:
    """An array or a list of rows, if it is plainly a table of events."""
    if isinstance(source, list | tuple) and source and _numeric(source[0]).shape == (4,):
        source = _numeric(source)
    return source if isinstance(source, np.ndarray) and is_event_table(source) else None


def as_input(source: Any, params: Parameters, reading: Reading = AS_STORED) -> Array:
    """One input for a network: an image, or where the parameters call for it, a stack or events."""
    if params.TAKES_EVENTS and isinstance(source, np.ndarray) and source.dtype.names:
        return np.array(source)
    if (table := _event_table(source)) is not None:
        if not params.TAKES_EVENTS:
            raise not_a_picture(f"this {len(table)}×4 array")
        return named_events(table)
    if not params.takes_stack:
        if isinstance(source, list | tuple) and any(isinstance(i, np.ndarray) and i.ndim > 1 for i in source):
            raise too_many_images(len(source))
        return as_image(source, reading)
    if isinstance(source, list | tuple) and all(np.ndim(item) >= 2 for item in source):
        return stack_images([as_image(item, reading) for item in source])
    array = _numeric(source)
    if array.ndim < 3 or (array.ndim == 3 and array.dtype != bool and array.shape[2] in (3, 4)):
        return stack_images([as_image(array, reading)])
    return _stack_frames(array, reading)
