"""Writing output so that a failure never damages a file that is already there, and caches."""

import atexit
import hashlib
import json
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from bayesvisc.errors import InputError, reason

PathLike = str | os.PathLike[str]


def _beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.partial")


def remove_partial_files(folder: Path) -> None:
    """Those that a killed run left half written."""
    for path in folder.glob(".*.partial"):
        if re.fullmatch(r"\.[0-9a-f]{12}\.partial", path.name):
            path.unlink()


def _refusal(path: PathLike, why: str) -> InputError:
    return InputError(f"Cannot write {os.fspath(path)}: {why}")


def _failure(path: PathLike, error: OSError) -> InputError:
    return _refusal(path, f"{reason(error)}. Choose another path, or make room there.")


def check_writable(path: PathLike) -> None:
    """Refuse a path that cannot be written, before the work that would fill it."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise _refusal(path, "it is a folder or a device. Give a file's name.")
        if target.exists() and not os.access(target, os.W_OK):
            raise _refusal(path, "it is read-only. Choose another path.")
        probe = _beside(target)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _failure(path, error) from None


def write_atomically(path: PathLike, content: bytes | str) -> Path:
    """The file is whole and new, or as it was."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    partial = _beside(target)
    try:
        with partial.open("wb") as file:
            file.write(_encoded(content))
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise _failure(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()
    return Path(path)


class OwnFolder:
    """A folder in which only our own files are replaced. A list there holds their hashes."""

    LIST = ".bayesvisc-files.json"  # each kind of job has its own, so that they can share a folder

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def _written(self) -> dict[str, list[str]]:
        try:
            written = json.loads((self.folder / self.LIST).read_bytes())
        except (OSError, ValueError):
            return {}
        return written if isinstance(written, dict) else {}

    def _is_ours(self, name: str) -> bool:
        path = self.folder / name
        if path.is_symlink() or not path.is_file():
            return False
        return _digest(path.read_bytes()) in self._written().get(name, ())

    def check(self, names: Iterable[str]) -> None:
        """That each of these can be written without the loss of anything."""
        for name in names:
            path = self.folder / name
            if os.path.lexists(path) and not self._is_ours(name):
                why = "bayesvisc did not write that file, or it has been edited since"
                raise _refusal(path, f"{why}. Move it, or choose another folder.")
            standing = next(parent for parent in path.absolute().parents if parent.exists())
            check_writable(standing / self.LIST)

    def replace_all(self, files: Mapping[str, bytes | str]) -> list[Path]:
        """Write these, and remove what an earlier run wrote beside them and nobody has edited."""
        self.check(files)
        contents = {name: _encoded(content) for name, content in files.items()}
        hashes = {name: [_digest(content)] for name, content in contents.items()}
        inside = [name for name in self._written() if ".." not in name and not os.path.isabs(name)]
        earlier = {name: self._written()[name] for name in inside if self._is_ours(name)}
        for name in contents:
            try:
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise _failure(self.folder / name, error) from None
        # Until all are written, either version of a file counts as ours.
        both = {name: earlier.get(name, []) + hashes.get(name, []) for name in earlier | hashes}
        write_atomically(self.folder / self.LIST, json.dumps(both))
        paths = [write_atomically(self.folder / name, own) for name, own in contents.items()]
        for name in earlier.keys() - contents.keys():
            (self.folder / name).unlink()
        write_atomically(self.folder / self.LIST, json.dumps(hashes))
        return paths


def _has_room(folder: str) -> bool:
    """Whether this folder can be written in, or made."""
    path = os.path.expanduser(folder)
    if path.startswith("~"):  # this user has no home at all
        return False
    path = os.path.abspath(path)
    while not os.path.exists(path) and path != os.path.dirname(path):
        path = os.path.dirname(path)
    return os.path.isdir(path) and os.access(path, os.W_OK | os.X_OK)


def _pytensor_has_room() -> bool:
    settings = os.environ.get("PYTENSOR_FLAGS", "")
    rc_file = os.path.expanduser(os.environ.get("PYTENSORRC", "~/.pytensorrc"))
    with suppress(OSError, ValueError):
        settings += Path(rc_file).read_text()
    return "compiledir" in settings or _has_room("~/.pytensor")


def find_room_for_caches() -> None:
    """With no writable home, lend the libraries a temporary folder. Workers inherit it.

    PyTensor and ArviZ would not import without one, and Matplotlib would complain.
    """
    if os.name == "nt":  # they use LOCALAPPDATA there, which every account can write
        return
    cache_has_room = _has_room(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    config_has_room = _has_room(os.environ.get("XDG_CONFIG_HOME") or "~/.config")
    if not cache_has_room:
        try:
            os.environ["XDG_CACHE_HOME"] = lent = tempfile.mkdtemp(prefix="bayesvisc-")
        except OSError:  # the direct engine needs no cache
            return
        atexit.register(_remove_if_maker, lent, os.getpid())
    cache = os.path.expanduser(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    if not (cache_has_room and config_has_room):
        os.environ.setdefault("MPLCONFIGDIR", os.path.join(cache, "matplotlib"))
    if not _pytensor_has_room():
        flags = [os.environ.get("PYTENSOR_FLAGS"), f"base_compiledir={cache}/pytensor"]
        os.environ["PYTENSOR_FLAGS"] = ",".join(filter(None, flags))


def _remove_if_maker(folder: str, maker: int) -> None:
    if os.getpid() == maker:  # and not a fork of it
        shutil.rmtree(folder, ignore_errors=True)


def _encoded(content: bytes | str) -> bytes:
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
