"""A MusicXML file, plain or compressed, to a tree, within limits."""

import io
import re
import zipfile
import zlib
from xml.etree import ElementTree
from xml.parsers import expat

from livesing.base.text_files import check_size, codec_name, decode
from livesing.errors import LivesingError

MAX_XML_BYTES = 16_000_000
MAX_MXL_BYTES = 8_000_000
MAX_ELEMENTS = 300_000
MAX_MEMBERS = 1000

_ADVICE = "Export it again as MusicXML."
_CONTAINER = "META-INF/container.xml"


def read_tree(data: bytes, source: str, encoding: str | None) -> ElementTree.Element:
    return _parse(_unpacked(data, source) if data.startswith(b"PK") else data, source, encoding)


def _unpacked(data: bytes, source: str) -> bytes:
    check_size(len(data), source=source, limit_bytes=MAX_MXL_BYTES)
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise LivesingError(f"{source}: an archive of more than {MAX_MEMBERS:,} files isn't a score. {_ADVICE}")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if "word/document.xml" in names or "content.xml" in names:
                raise LivesingError(f"{source}: this is a word processor's document. Save the words as plain text.")
            listed = _parse(_member(archive, _CONTAINER, source), source, None) if _CONTAINER in names else None
            roots = [] if listed is None else [root.get("full-path") for root in listed.findall(".//{*}rootfile")]
            others = (name for name in names if not name.startswith(("META-INF/", "__MACOSX/")))
            scores = (name for name in (*roots, *others) if name and name in names and name.lower().endswith("xml"))
            if not (name := next(scores, None)):
                raise LivesingError(f"{source}: this archive holds no score. {_ADVICE}")
            return _member(archive, name, source)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError):
        raise LivesingError(f"{source}: the archive is damaged, cut short or locked. {_ADVICE}") from None


def _member(archive: zipfile.ZipFile, name: str, source: str) -> bytes:
    info = archive.getinfo(name)
    # Only deflate can be unpacked a bounded amount at a time, and it is the only method that MusicXML allows.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise LivesingError(f"{source}: packed in a way that .mxl doesn't allow. {_ADVICE}")
    if info.file_size > MAX_XML_BYTES:
        raise LivesingError(f"{source}: unpacks to more than {MAX_XML_BYTES / 1e6:g} MB. Export only the vocal part.")
    with archive.open(info) as member:
        return member.read(MAX_XML_BYTES)


def _parse(data: bytes, source: str, encoding: str | None) -> ElementTree.Element:
    if data.count(b"<") - data.count(b"</") > MAX_ELEMENTS:
        raise LivesingError(f"{source}: more than {MAX_ELEMENTS:,} elements. Export only the vocal part.")
    # Editors re-save a file without changing what it declares, so UTF-8 and UTF-16 are left to detection.
    declared = re.match(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w-]+)""", data)
    named = codec_name(declared[1].decode()) if declared else None
    trusted = named if named and not named.startswith("utf") and not _is_utf8(data) else None
    text = decode(data, source=source, encoding=encoding or trusted)
    if definition := re.search("<!(ENTITY|ATTLIST)", text):
        line = text.count("\n", 0, definition.start()) + 1
        raise LivesingError(f"{source}, line {line}: defines XML entities or defaults, which aren't read. {_ADVICE}")
    body = text.lstrip()
    try:
        return ElementTree.fromstring(body)
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        reason = expat.ErrorString(error.code)
        raise LivesingError(f"{source}, line {line}: damaged or cut short ({reason}). {_ADVICE}") from None


def _is_utf8(data: bytes) -> bool:
    return len(data.decode("utf-8", "ignore").encode()) == len(data)
