"""Files behind a path or a `pyarrow.fs` URI, such as `s3://bucket/key`."""

from __future__ import annotations

import os
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from posixpath import basename, dirname
from typing import TYPE_CHECKING
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import pyarrow as pa

if TYPE_CHECKING:
    from pyarrow.fs import FileInfo, FileSystem

ALLOW_METADATA = "GHHC_ALLOW_METADATA"
_OBJECT_STORES = ("s3", "gcs", "abfs")


@dataclass(frozen=True)
class Place:
    """Its methods raise OSError."""

    system: FileSystem
    path: str
    label: str
    """For messages and tables: it holds no credentials."""

    def __truediv__(self, name: str) -> Place:
        return Place(self.system, f"{self.path}/{name}", f"{self.label}/{name}")

    @property
    def name(self) -> str:
        return basename(self.path)

    @property
    def kind(self) -> str | None:
        """`File`, `Directory` or None."""
        kind = self.system.get_file_info(self.path).type.name
        return None if kind == "NotFound" else str(kind)

    def listing(self, recursive: bool = False) -> list[FileInfo]:
        from pyarrow.fs import FileSelector

        selector = FileSelector(self.path, allow_not_found=True, recursive=recursive)
        return sorted(self.system.get_file_info(selector), key=lambda info: info.path)

    def matches(self) -> list[Place]:
        """What a `*` in the last part of the name stands for."""
        parent = Place(self.system, dirname(self.path), dirname(self.label))
        names = (info.base_name for info in parent.listing())
        return [parent / n for n in names if fnmatchcase(n, self.name) and not n.startswith(".")]

    def read(self) -> bytes:
        with self.system.open_input_stream(self.path, compression=None) as stream:
            return bytes(stream.read())

    def write(self, content: bytes | pa.Buffer) -> None:
        """The file appears whole or not at all.

        An object store needs the scratch name too: pyarrow cannot abandon a stream, and closing
        one commits whatever it holds.
        """
        is_store = self.system.type_name in _OBJECT_STORES
        if not is_store:
            self.system.create_dir(dirname(self.path))
        scratch = f"{dirname(self.path)}/.partial-{secrets.token_hex(4)}"
        try:
            with self.system.open_output_stream(scratch, compression=None) as stream:
                stream.write(content)
            if self.system.type_name == "local":
                with open(scratch, "rb+") as file:
                    os.fsync(file.fileno())
            # Not every store can move an object.
            (self.system.copy_file if is_store else self.system.move)(scratch, self.path)
        finally:
            with suppress(OSError):  # it was moved, or never made
                self.system.delete_file(scratch)


def is_uri(location: object) -> bool:
    return isinstance(location, str) and bool(re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", location))


def label_of(location: str | os.PathLike[str]) -> str:
    """A URI without its user, password and query."""
    text = os.fspath(location)
    if not is_uri(location):
        return text
    return re.sub(r"://(?:[^/@]*|[^/:@]*:[^@]*)@", "://", text.partition("?")[0], count=1).rstrip(
        "/"
    )


def place_of(location: str | os.PathLike[str]) -> Place:
    from pyarrow.fs import FileSystem, LocalFileSystem

    label = label_of(location)
    if not is_uri(location):
        return Place(LocalFileSystem(), Path(os.path.abspath(location)).as_posix(), label)
    uri = ""
    try:
        uri = _completed(str(location))
        system, path = FileSystem.from_uri(uri)
    except (ValueError, ImportError, pa.ArrowException) as error:
        raise OSError(str(error).replace(uri or str(location), label)) from None
    return Place(system, path.rstrip("/"), label)


def _completed(uri: str) -> str:
    """Left to themselves, the clouds' clients ask a metadata address for credentials."""
    head, _, query = uri.partition("?")
    scheme, user = urlsplit(head).scheme, urlsplit(head).username
    may_ask = os.environ.get(ALLOW_METADATA) == "1"
    if scheme == "s3":
        if not may_ask:
            os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
        query = urlencode(_s3_settings(dict(parse_qsl(query))))
    elif not may_ask and _lacks_credentials(scheme, user, dict(parse_qsl(query))):
        raise ValueError(
            f"no credentials are named for {scheme}://. Name them, or set {ALLOW_METADATA}=1 to "
            "let its client search for them, which includes asking the cloud's metadata address"
        )
    return quote(head, safe=":/@%*[]+=") + (f"?{query}" if query else "")


def _s3_settings(given: dict[str, str]) -> dict[str, str]:
    """With neither an endpoint nor a region, pyarrow asks Amazon where the bucket is."""
    env, found = os.environ.get, {}
    if region := env("AWS_REGION") or env("AWS_DEFAULT_REGION"):
        found["region"] = region
    endpoint = env("AWS_ENDPOINT_URL_S3") or env("AWS_ENDPOINT_URL")
    if endpoint and "endpoint_override" not in given:
        scheme, _, host = endpoint.rpartition("://")
        found |= {"scheme": scheme or "https", "endpoint_override": host.rstrip("/")}
    return found | given


def _lacks_credentials(scheme: str, user: str | None, query: dict[str, str]) -> bool:
    if scheme in ("gs", "gcs"):
        return user != "anonymous" and not os.environ.get("GOOGLE_APPLICATION_CREDENTIALS")
    return scheme in ("abfs", "abfss") and not {"credential_kind", "sig"} & set(query)
