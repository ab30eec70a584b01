"""Whether a path can be read at all."""

from pathlib import Path

from bridge.core.errors import InputError


def check_file(path: Path, wanted: str = "an image") -> None:
    try:
        if not path.exists():
            raise InputError(f"no such file: {path}")
        if not path.is_file():  # reading a pipe or a device could wait for ever
            raise InputError(f"{path} is {'a folder' if path.is_dir() else 'not a regular file'}, not {wanted}")
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(f"{path} is empty")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
