"""Writing a file so that it is either whole or untouched."""

import os
import uuid
from pathlib import Path

StrPath = str | os.PathLike[str]


def write_atomically(path: StrPath, content: bytes) -> None:
    path = Path(path)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(
            f"{path} cannot be written: {error.strerror}. Choose a folder that exists and is "
            "writable, and close the file if it is open."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()
