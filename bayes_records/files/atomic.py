"""Writing that an interruption cannot leave half done, and that never lands on an input."""

import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from classical.model.errors import DataError

PathLike = str | os.PathLike[str]


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[PathLike | None]) -> None:
    sources = [Path(path) for path in inputs if path is not None and os.path.exists(path)]
    for output in outputs:
        if output.exists() and any(output.samefile(source) for source in sources):
            raise DataError(f"{output} is an input, and would be overwritten. Choose another folder with --out.")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(
            f"{folder} cannot be made into a folder ({error.strerror}). Choose another with --out."
        ) from None


def write_together(contents: Mapping[Path, str | Callable[[Path], object]]) -> None:
    """Write each text, or let each function write its file, beside the target; then rename them all into place."""
    drafts = {path: path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part") for path in contents}
    try:
        for path, content in contents.items():
            make_folder(path.parent)
            if isinstance(content, str):
                drafts[path].write_text(content, encoding="utf-8", errors="replace", newline="\n")
            else:
                content(drafts[path])
            with drafts[path].open("rb+") as file:
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise DataError(
            f"{path} cannot be written ({error.strerror or error}). Choose another folder with --out."
        ) from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
