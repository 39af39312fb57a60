"""Gathers the window's texts into Qt Linguist files, and compiles those for MMPPS to load.

Every mmpps_<language>.ts in the folder is brought up to date with the source, keeping what was translated.
"""

import argparse
import ast
import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from string import Formatter
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent, parse

ROOT = Path(__file__).resolve().parents[1]
CONTEXT = "mmpps"


def texts_in(file: Path) -> Iterator[tuple[int, str]]:
    """The literal first argument of each `tr` and `mark`, with its line."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        match node:
            case ast.Call(
                ast.Name("tr" | "mark") | ast.Attribute(attr="tr" | "mark"), [ast.Constant(str(text)), *_]
            ) if text:
                yield node.lineno, text


def source_texts(package: Path = ROOT / "mmpps") -> dict[str, list[tuple[Path, int]]]:
    found: dict[str, list[tuple[Path, int]]] = {}
    for file in sorted(package.rglob("*.py")):
        for line, text in sorted(texts_in(file)):
            found.setdefault(text, []).append((file.relative_to(package.parent), line))
    return found


def _fields(text: str) -> set[tuple[str, str | None, str | None]] | None:
    try:
        return {(name, form, how) for _, name, form, how in Formatter().parse(text) if name is not None}
    except ValueError:
        return None


def update(path: Path, texts: dict[str, list[tuple[Path, int]]]) -> list[str]:
    """Writes the .ts file, and returns the texts whose translation has other {fields} than they have.

    Those would break when they are filled in, so they are marked as unfinished, and are not compiled. The
    translation of a text that has left the source is kept as "vanished", for Linguist to suggest.
    """
    old = {m.findtext("source", ""): m for m in parse(path).iter("message")} if path.exists() else {}
    root = Element(
        "TS", version="2.1", language=path.stem.removeprefix(f"{CONTEXT}_"), sourcelanguage="en_GB"
    )
    context, broken = SubElement(root, "context"), []
    SubElement(context, "name").text = CONTEXT
    for text in dict.fromkeys([*texts, *old]):
        before = old.get(text, Element("message"))
        translated = before.findtext("translation", "")
        if text not in texts and not translated:
            continue
        unfinished = not translated or before.find("translation[@type='unfinished']") is not None
        if text in texts and translated and _fields(translated) != _fields(text):
            broken.append(text)
            unfinished = True
        message = SubElement(context, "message")
        for file, line in texts.get(text, ()):
            SubElement(message, "location", filename=f"../../{file.as_posix()}", line=str(line))
        SubElement(message, "source").text = text
        message.extend(before.findall("translatorcomment"))
        state = {"type": "vanished"} if text not in texts else {"type": "unfinished"} if unfinished else {}
        SubElement(message, "translation", state).text = translated
    indent(root, "    ")
    with path.open("wb") as out:
        out.write(b'<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n')
        ElementTree(root).write(out, "utf-8", short_empty_elements=False)
        out.write(b"\n")
    return broken


def release(path: Path) -> None:
    """Compiles the .qm beside the .ts."""
    tool = Path(sysconfig.get_path("scripts"), "pyside6-lrelease")
    subprocess.check_call([tool, "-nounfinished", path, "-qm", path.with_suffix(".qm")])


def _language(code: str) -> str:
    if not re.fullmatch(r"[a-z]{2,3}(_[A-Z][A-Za-z]+)*", code):
        raise argparse.ArgumentTypeError(f"{code} is not a language code such as pt_BR or hi")
    return code


def main() -> int:
    parser = argparse.ArgumentParser("python packaging/run.py translations", description=__doc__)
    parser.add_argument("new", nargs="*", type=_language, metavar="LANGUAGE", help="one to start: pt_BR, hi")
    parser.add_argument("--folder", type=Path, default=ROOT / "resources" / "translations")
    args, texts, faults = parser.parse_args(), source_texts(), 0
    args.folder.mkdir(parents=True, exist_ok=True)
    paths = {
        *args.folder.glob(f"{CONTEXT}_*.ts"),
        *(args.folder / f"{CONTEXT}_{code}.ts" for code in args.new),
    }
    if not paths:
        parser.error("there are no translations yet; name a language to start one")
    for path in sorted(paths):
        for text in update(path, texts):
            print(
                f"{path.name}: a translation must keep the {{fields}} of its text: {text!r}", file=sys.stderr
            )
            faults += 1
        release(path)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
