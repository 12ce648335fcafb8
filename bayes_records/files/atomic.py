"""Writing that an interruption cannot leave half done, and that never lands on an input."""

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from bayes_records.signals import uninterrupted
from classical.model.errors import DataError

PathLike = str | os.PathLike[str]
_LONGEST_SHOWN = 300


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[PathLike | None]) -> None:
    sources = [Path(path) for path in inputs if path is not None and os.path.exists(path)]
    for output in outputs:
        if os.path.exists(output) and any(output.samefile(source) for source in sources):
            raise DataError(f"{output} is an input, and would be overwritten. Choose another folder with --out.")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal into ours."""
    try:
        yield
    except OSError as error:
        shown = str(path) if len(str(path)) <= _LONGEST_SHOWN else f"{str(path)[:_LONGEST_SHOWN]}…"
        no_room = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        way_out = f"{'Make room, or choose' if no_room else 'Choose'} another folder with --out."
        raise DataError(f"{shown} cannot be written ({error.strerror or error}). {way_out}") from None


def _check_name(path: Path) -> None:
    """Raise what renaming a file to this path would raise."""
    with suppress(FileNotFoundError):
        if stat.S_ISDIR(path.lstat().st_mode):
            raise IsADirectoryError(errno.EISDIR, "it is a folder")


def _missing_folders(folder: Path) -> list[Path]:
    """The folder and those above it, as far as they do not exist; the innermost first."""
    return [each for each in (folder, *folder.parents) if not os.path.lexists(each)]


def refuse_unwritable(folder: Path, names: Iterable[str], least_bytes: int = 1) -> None:
    """Refuse, before any work, a folder that could not take these files. The trial leaves nothing behind."""
    for name in names:
        with _writing(folder / name):
            _check_name(folder / name)
    missing = _missing_folders(folder)
    existing = missing[-1].parent if missing else folder
    # The missing folders are tried inside one of our own, since another run may be making the real ones.
    trial = _draft_in(existing)
    inner = trial.joinpath(*(each.name for each in reversed(missing) if each.name != ".."))
    with _writing(folder), uninterrupted():
        trial.mkdir()
        try:
            inner.mkdir(parents=True, exist_ok=True)
            _write(inner / "trial", bytes(least_bytes))
        finally:
            shutil.rmtree(trial, ignore_errors=True)


def _draft_in(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex[:8]}.part"


def _write(path: Path, content: str | bytes) -> None:
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8", errors="replace", newline="\n")
    else:
        path.write_bytes(content)
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Write each file as a draft beside its target, and then rename them all into place."""
    drafts = {path: _draft_in(path.parent) for path in contents}
    new_folders = [folder for path in contents for folder in _missing_folders(path.parent)]
    try:
        for path, content in contents.items():
            with _writing(path):
                _check_name(path)
                path.parent.mkdir(parents=True, exist_ok=True)
                _write(drafts[path], content)
        with uninterrupted():  # or new files could stand beside old ones
            for path, draft in drafts.items():
                with _writing(path):
                    draft.replace(path)
    except BaseException:
        with uninterrupted():
            for draft in drafts.values():
                with suppress(OSError):  # it was never made
                    draft.unlink()
            for folder in new_folders:
                with suppress(OSError):  # it was never made, or it holds files
                    folder.rmdir()
        raise
