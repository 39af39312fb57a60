"""What goes into the bundle, and what is left out."""

import ast
import pkgutil
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

Entry = tuple[str, str, str]
"""As PyInstaller lists a file: its place in the bundle, its source, and its kind."""

_UNUSED = """
    _hashlib _ssl ssl curses readline sqlite3 tkinter pydoc_data lib2to3 distutils setuptools pkg_resources
    IPython PIL cffi cupy h5py hypothesis matplotlib mypy pygments pytest rich sympy yaml OpenGL
    numba.cuda.tests numba.pycc numba.tests numba.np.ufunc.omppool numba.np.ufunc.tbbpool
    pyqtgraph.examples pyqtgraph.opengl pyqtgraph.jupyter
    PySide6.QtDBus PySide6.QtNetwork PySide6.QtQml PySide6.QtQuick PySide6.QtTest PySide6.QtUiTools
"""
_API_ONLY = {"pandas", "dateutil"}
"""Only the Python API needs these, and the bundle does not offer it."""
_UNUSED_FILES = re.compile(
    r"""plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations|wayland-graphics[^/]*)/
      | plugins/platforms/(lib)?q(direct2d|eglfs|linuxfb|minimal|vkkhrdisplay|vnc)
      | plugins/imageformats/(lib)?q(gif|icns|pdf|tga|tiff|wbmp|webp)
      | plugins/.*(virtualkeyboard|qgtk3)
      | opengl32sw
      | PySide6/(Qt/)?translations/(?!qtbase_)
      | plugins/wayland-shell-integration/(?!libxdg-shell)
      | pyqtgraph/icons/peegee
      | resources/translations/.*\.ts$
    """,
    re.VERBOSE,
)
_LICENCE_NAME = re.compile(r"LICEN[CS]E|COPYING|NOTICE", re.IGNORECASE)
_QT_NOTICE = """\
Qt, PySide6 and Shiboken6 are copyright The Qt Company Ltd and other contributors, and are used unchanged
under the GNU Lesser General Public License, version 3 (LGPL-3.0.txt, which builds on GPL-3.0.txt). They are
separate shared libraries, in the PySide6 and shiboken6 folders, and you may replace them with your own.

Their complete source is published by the Qt Project, with no charge:
  Qt                   https://download.qt.io/official_releases/qt/{series}/{version}/submodules/
  PySide6, Shiboken6   https://download.qt.io/official_releases/QtForPython/pyside6/PySide6-{version}-src/
Older releases move to https://download.qt.io/archive/. All are also at https://code.qt.io, tagged v{version}.

The notices of other people's code inside Qt are in Qt-third-party.txt.
"""


def own_modules() -> list[str]:
    """All of them, since tabs and subcommands are imported by name."""
    paths = (path.relative_to(ROOT).with_suffix("") for path in (ROOT / "mmpps").rglob("*.py"))
    return sorted(".".join(path.parts).removesuffix(".__init__") for path in paths if path.stem != "__main__")


def imports_in(files: Iterable[Path]) -> set[str]:
    """What these files import, at the top or inside a function. `from a import b` gives a and a.b."""
    found: set[str] = set()
    for file in files:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                found.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    return found


def unused_modules() -> list[str]:
    """SciPy's part of the list is worked out: its packages that MMPPS's own imports do not load."""
    import scipy

    used = imports_in((ROOT / "mmpps").rglob("*.py"))
    packages = {f"scipy.{module.name}" for module in pkgutil.iter_modules(scipy.__path__) if module.ispkg}
    # These import it only when they are called.
    if any(name.startswith("scipy.special.") and "roots" in name for name in used):
        used.add("scipy.linalg")
    code = f"import {', '.join(['sys', *sorted(packages & used)])}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    return sorted(({*_UNUSED.split(), *packages.difference(loaded)} - used) | _API_ONLY)


@cache
def _linked(source: str) -> frozenset[str]:
    from PyInstaller.depend.bindepend import get_imports

    return frozenset(Path(name).name.lower() for name, _ in get_imports(source))


def _name(entry: Entry) -> str:
    return Path(entry[0]).name.lower()


def _needed_by(entries: list[Entry], among: list[Entry]) -> set[str]:
    """The names of the libraries that `entries` are linked to, directly or not."""
    names: set[str] = set()
    while entries:
        new = {name for entry in entries for name in _linked(entry[1])} - names
        names |= new
        entries = [entry for entry in among if _name(entry) in new]
    return names


def pruned(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Without the unused files, the libraries that only they need, or links to any of those."""
    unused = [entry for entry in binaries + datas if _UNUSED_FILES.search(Path(entry[0]).as_posix())]
    files = [entry for entry in binaries if entry[2] != "SYMLINK"]
    doubtful = _needed_by([entry for entry in unused if entry in files], files)
    certain = [entry for entry in files if entry not in unused and _name(entry) not in doubtful]
    gone = doubtful - _needed_by(certain, files)
    return (
        [entry for entry in binaries if entry not in unused and _name(entry) not in gone],
        [
            entry
            for entry in datas
            if entry not in unused and not (entry[2] == "SYMLINK" and _name(entry) in gone)
        ],
    )


def stripped(binaries: list[Entry], folder: Path) -> list[Entry]:
    """Python and LLVM without their symbols. Stripping breaks the libraries that wheels have patched."""
    if sys.platform != "linux" or not shutil.which("strip"):
        return binaries
    folder.mkdir(parents=True, exist_ok=True)
    result = []
    for place, source, kind in binaries:
        if kind != "SYMLINK" and re.search(r"libpython|lib-dynload|libllvmlite", place):
            subprocess.check_call(["strip", "-o", copy := str(folder / Path(place).name), source])
            source = copy
        result.append((place, source, kind))
    return result


def _texts(files: Iterable[Path]) -> str:
    return "\n".join(f"--- {file.name} ---\n\n{file.read_text('utf-8', 'replace')}" for file in files)


def _distribution_licence(name: str) -> str:
    found = metadata.distribution(name)
    files = [Path(str(file.locate())) for file in found.files or () if _LICENCE_NAME.match(file.name)]
    text = _texts(file for file in files if file.suffix not in (".py", ".pyc"))
    if re.match("pyside6|shiboken6", name, re.IGNORECASE):
        text = _QT_NOTICE.format(version=found.version, series=found.version.rpartition(".")[0])
    if not text:
        raise SystemExit(f"{name} is in the bundle, but has no licence file to go with it.")
    return f"{found.name} {found.version}\n\n{text}"


def _system_licences(binaries: list[Entry]) -> dict[str, str]:
    """Of the libraries that come from the Linux system on which the bundle is built."""
    found = {}
    for _, source, _ in binaries:
        if not source.startswith(("/lib", "/usr/lib")):
            continue
        path = Path(source).resolve()
        if shutil.which("dpkg"):
            said = subprocess.run(
                ["dpkg", "-S", f"*/{path.parent.name}/{path.name}"], capture_output=True, text=True
            )
            package = said.stdout.partition(":")[0]
            files = [Path("/usr/share/doc", package, "copyright")]
        elif shutil.which("rpm"):
            said = subprocess.run(["rpm", "-qfL", path], capture_output=True, text=True)
            package, files = path.name, [Path(line) for line in said.stdout.splitlines()]
        else:
            package, files = path.name, []
        found[f"system-{package or path.name}"] = _texts(filter(Path.is_file, files)) or (
            f"{path.name} comes from the system that built this bundle, and has the licence stated there."
        )
    return found


def licences(modules: list[Entry], binaries: list[Entry], folder: Path) -> list[Entry]:
    """Writes the licence of everything that PyInstaller collected."""
    owners = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", entry[0])[0] for entry in modules + binaries} - {"mmpps"}
    names = {name for top in tops for name in owners.get(top, ())} | {"pyinstaller"}
    texts = {name: _distribution_licence(name) for name in names} | _system_licences(binaries)
    pythons = (Path(place, "LICENSE.txt") for place in (sysconfig.get_path("stdlib"), sys.base_prefix))
    texts["Python"] = f"Python {sys.version.split()[0]}\n\n{_texts(filter(Path.is_file, pythons))}"
    texts["MMPPS"] = (ROOT / "LICENSE").read_text("utf-8")
    shutil.copytree(ROOT / "packaging" / "licences", folder, dirs_exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text, "utf-8")
    # Debian's files refer to these by name.
    for name in {
        name for text in texts.values() for name in re.findall(r"common-licenses/([\w.-]*\w)", text)
    }:
        if (common := Path("/usr/share/common-licenses", name)).is_file():
            shutil.copyfile(common, folder / f"system-common-{name}.txt")
    return [(f"licences/{file.name}", str(file), "DATA") for file in sorted(folder.iterdir())]
