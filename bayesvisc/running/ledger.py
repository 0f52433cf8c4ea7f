"""A batch's output folder and its memory: a record says what each stored result was made from."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

from bayesvisc import bundled
from bayesvisc.errors import InputError, reason
from bayesvisc.files import OwnFolder, PathLike, remove_partial_files, write_atomically
from bayesvisc.version import __version__

SUMMARY = "summary.csv"
SCORES = ["probability", "log_evidence", "elpd_loo", "mean_deviation", "max_deviation"]
COLUMNS = [
    *("file", "mixture", "status", "rows", "temperatures", "best", *SCORES),
    *("fits", "nuts_fits", "outliers", "warnings", "reason", "result"),
]
SUPPLIERS = ("chemicals", "thermo", "rdkit")  # the libraries whose data enter a result
SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".json", ".jsonl", ".xml"}
Record = dict[str, Any]


def digest(*parts: bytes | str) -> str:
    encoded = [p.encode("utf-8", "backslashreplace") if isinstance(p, str) else p for p in parts]
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()


@cache
def installation() -> str:
    """It changes with our code, cards and learned priors, even under one version number."""
    package = Path(bundled.__file__).parent
    paths = {*package.rglob("*"), *bundled.folder("models").iterdir()}
    contents = [path.read_bytes() for path in paths if path.suffix in (".py", ".toml", ".npz")]
    return digest(__version__, *map(metadata.version, SUPPLIERS), *sorted(contents))


@dataclass(frozen=True)
class Source:
    path: Path
    label: str  # its path below the folder that was named, so that a run resumes from anywhere

    @property
    def key(self) -> str:
        stem = re.sub(r"[^A-Za-z0-9._-]", "_", self.path.stem)[:60]
        return f"{stem}-{digest(self.label)[:8]}"


def _data_files(place: Path) -> Iterator[Path]:
    if not place.exists():
        raise InputError(f"There is no file or folder {place}. Check the path.")
    if not place.is_dir():
        yield place
        return
    for path in sorted(place.rglob("*")):
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(place).parts)
        if path.suffix.lower() in SUFFIXES and not hidden and not path.is_dir():
            yield path


def find_sources(places: Iterable[PathLike], out: Path) -> list[Source]:
    """The files named and the data files below each folder named, but none of the batch's own."""
    seen = {(out / SUMMARY).resolve()}
    records = (out / "records").resolve()
    sources: dict[str, Source] = {}
    for place in map(Path, places):
        for path in _data_files(place):
            real = path.resolve()
            if real in seen or real.parent == records:
                continue
            seen.add(real)
            label = Path(place.resolve().name, path.relative_to(place)).as_posix()
            if label in sources:
                label = real.as_posix()
            sources[label] = Source(path, label)
    if not sources:
        raise InputError(f"No data files were found. They end in {', '.join(sorted(SUFFIXES))}.")
    return list(sources.values())


class SummaryFolder(OwnFolder):
    LIST = ".bayesvisc-batch.json"

    def _is_ours(self, name: str) -> bool:
        """An earlier release kept no list. Its summary is known by its header and its records."""
        path = self.folder / name
        if self._written() or path.is_symlink() or not path.is_file():
            return super()._is_ours(name)
        header = path.read_bytes().decode("utf-8-sig", "replace").partition("\n")[0]
        return header.strip().split(",") == COLUMNS and (self.folder / "records").is_dir()


class Ledger:
    """A record is written before its result, and holds that file's hash.

    So wherever a run is killed, a result is either known to be ours and current, or made again.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        for name in ("results", "records"):
            try:
                (folder / name).mkdir(parents=True, exist_ok=True)
                remove_partial_files(folder / name)
            except OSError as error:
                fault = f"Cannot write in {folder}: {reason(error)}."
                raise InputError(f"{fault} Choose another folder.") from None

    def _record_path(self, key: str) -> Path:
        return self.folder / "records" / f"{key}.json"

    def _record(self, key: str) -> Record:
        try:
            record = json.loads(self._record_path(key).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}

    def _content(self, name: str) -> bytes:
        """Nothing, if it is missing or is a link, which we never make."""
        path = self.folder / name
        try:
            return b"" if path.is_symlink() else path.read_bytes()
        except OSError:
            return b""

    def done(self, key: str, stamp: str) -> Record | None:
        """The record, if the work was done with this stamp and its result is still as it was."""
        record = self._record(key)
        if record.get("fingerprint") != stamp:
            return None
        if "result" not in record:
            return record
        intact = digest(self._content(record["result"])) == record.get("hash")
        return record if intact else None

    def _is_ours(self, name: str, earlier: Record) -> bool:
        content = self._content(name)
        if "hash" in earlier:
            return digest(content) == earlier["hash"]
        return b"bayesvisc_format" in content  # an earlier release's, or its record was deleted

    def _clear(self, key: str) -> str:
        """Remove our earlier result, and give a name that is free. Any other file there stays."""
        earlier = self._record(key)
        for number in count(1):
            name = f"results/{key}.nc" if number == 1 else f"results/{key}~{number}.nc"
            if self._is_ours(name, earlier):
                (self.folder / name).unlink()
            if not os.path.lexists(self.folder / name):
                break
        return name

    def forget(self, key: str) -> None:
        """So that no stale result stands beside a summary that does not list it."""
        self._clear(key)
        self._record_path(key).unlink(missing_ok=True)

    def store(self, key: str, stamp: str, record: Record, result: bytes | None = None) -> Record:
        name = self._clear(key)
        if result is not None:
            record = record | {"result": name, "hash": digest(result)}
        write_atomically(self._record_path(key), json.dumps(record | {"fingerprint": stamp}))
        if result is not None:
            write_atomically(self.folder / name, result)
        return record
