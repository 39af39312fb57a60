"""Makes the one-folder bundle and its archive, under dist/."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

from icons import write_icons

from mmpps import __version__

ROOT = Path(__file__).resolve().parents[1]
STAGE, DIST = ROOT / "build" / "stage", ROOT / "dist"
BUNDLE = DIST / ("MMPPS.app" if sys.platform == "darwin" else "MMPPS")
MOST_UNPACKED, MOST_ARCHIVED = 480e6, 180e6


def compile_solver() -> None:
    """For any processor of this kind; launch.py asks for the same."""
    generic = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(STAGE / "kernel"),
    }
    code = "from mmpps.workflows.fit import warm_up; warm_up()"
    subprocess.check_call([sys.executable, "-c", code], cwd=ROOT, env=os.environ | generic)


def windows_version(program: str) -> Any:
    """What Explorer shows under Properties."""
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, re.findall(r"\d+", __version__)[:3]), 0)
    facts = {
        "ProductName": "MMPPS",
        "FileDescription": "MMPPS",
        "ProductVersion": __version__,
        "FileVersion": __version__,
        "OriginalFilename": f"{program}.exe",
        "LegalCopyright": "MIT licence",
    }
    # British English, in UTF-16.
    table = info.StringTable("080904B0", [info.StringStruct(*fact) for fact in facts.items()])
    return info.VSVersionInfo(
        ffi=info.FixedFileInfo(filevers=numbers, prodvers=numbers),
        kids=[
            info.StringFileInfo([table]),
            info.VarFileInfo([info.VarStruct("Translation", [0x0809, 1200])]),
        ],
    )


def finish() -> None:
    """Puts beside the programs what a user should find. A macOS bundle is signed, and must not change."""
    if sys.platform == "darwin":
        return
    shutil.move(BUNDLE / "_internal" / "licences", BUNDLE)
    shutil.copytree(ROOT / "resources" / "examples", BUNDLE / "examples")
    (BUNDLE / "VERSION.txt").write_text(f"MMPPS {__version__}\n")
    if sys.platform == "linux":
        (BUNDLE / "mmpps-window").symlink_to("mmpps")
        shutil.copytree(ROOT / "packaging" / "linux", BUNDLE / "desktop")
        shutil.copy(STAGE / "icons" / "mmpps.png", BUNDLE / "desktop")
        shutil.move(BUNDLE / "desktop" / "install.sh", BUNDLE)


def _anyones(member: tarfile.TarInfo) -> tarfile.TarInfo:
    mode = 0o755 if member.mode & 0o100 else 0o644
    member.uid, member.gid, member.uname, member.gname, member.mode = 0, 0, "", "", mode
    return member


def archive() -> Path:
    """Zip loses symbolic links, which only Windows does without."""
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    base = DIST / f"MMPPS-{__version__}-{system}-{platform.machine().lower()}"
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(base), "zip", DIST, BUNDLE.name))
    with tarfile.open(path := Path(f"{base}.tar.xz"), "w:xz", preset=2) as packed:
        packed.add(BUNDLE, BUNDLE.name, filter=_anyones)
    return path


def size_of(folder: Path) -> int:
    return sum(Path(place, name).lstat().st_size for place, _, names in os.walk(folder) for name in names)


def main() -> int:
    argparse.ArgumentParser("python packaging/run.py build", description=__doc__).parse_args()
    shutil.rmtree(STAGE, ignore_errors=True)
    write_icons(ROOT / "resources" / "icon.svg", STAGE / "icons")
    compile_solver()
    places = ["--distpath", str(DIST), "--workpath", str(STAGE / "pyinstaller")]
    recipe = ROOT / "packaging" / "mmpps.spec"
    if subprocess.call(
        [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, recipe]
    ):
        return 1
    finish()
    packed = archive()
    sizes = ((BUNDLE, size_of(BUNDLE), MOST_UNPACKED), (packed, packed.stat().st_size, MOST_ARCHIVED))
    for path, size, most in sizes:
        print(f"{path.relative_to(ROOT)}: {size / 1e6:.0f} MB (at most {most / 1e6:.0f})")
    return int(any(size > most for _, size, most in sizes))


if __name__ == "__main__":
    sys.exit(main())
