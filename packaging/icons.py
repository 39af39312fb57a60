"""Each system's icon files, drawn from resources/icon.svg."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

_ICO_SIZES = (16, 24, 32, 48, 64, 128, 256)
_ICNS_SIZES = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def png(drawing: Path, size: int) -> bytes:
    image, buffer = QImage(size, size, QImage.Format.Format_ARGB32), QBuffer()
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(drawing)).render(painter)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def ico(drawing: Path) -> bytes:
    """A header, a 16-byte entry for each picture (where 0 stands for 256), and the pictures."""
    directory, pictures = struct.pack("<3H", 0, 1, len(_ICO_SIZES)), b""
    for size in _ICO_SIZES:
        picture, offset = png(drawing, size), 6 + 16 * len(_ICO_SIZES) + len(pictures)
        directory += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        pictures += picture
    return directory + pictures


def icns(drawing: Path) -> bytes:
    """Chunks within a chunk: each is a tag, its whole length, and its content."""

    def chunk(tag: bytes, content: bytes) -> bytes:
        return tag + struct.pack(">I", 8 + len(content)) + content

    return chunk(b"icns", b"".join(chunk(tag, png(drawing, size)) for tag, size in _ICNS_SIZES.items()))


def write_icons(drawing: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for suffix, content in (("png", png(drawing, 256)), ("ico", ico(drawing)), ("icns", icns(drawing))):
        (folder / f"mmpps.{suffix}").write_bytes(content)
