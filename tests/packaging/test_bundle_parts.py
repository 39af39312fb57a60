"""The pieces of the bundle that need no build. .ci/run builds the whole, and runs it."""

import os
import shutil
import struct
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage, QImageReader

from mmpps.cli.main import SUBCOMMANDS
from mmpps.gui.tabs.catalogue import TABS


def test_modules_imported_by_name_are_collected(script):
    named = {f"mmpps.cli.{name.replace('-', '_')}" for name in SUBCOMMANDS}
    named |= {name for tab in TABS for name in (f"mmpps.gui.tabs.{tab.id}", *tab.preload)}
    assert named <= set(script("contents").own_modules())


def test_only_unused_parts_of_scipy_are_left_out(script):
    unused = script("contents").unused_modules()
    assert {"scipy.signal", "scipy.optimize", "scipy.sparse", "pandas"} <= set(unused)
    assert not {"scipy.special", "scipy._lib"} & set(unused)


def test_qt_reads_the_icons(qapp, script, checkout, tmp_path):
    script("icons").write_icons(checkout / "resources" / "icon.svg", tmp_path)
    image = QImage(tmp_path / "mmpps.png")
    assert (image.pixelColor(0, 0).alpha(), image.pixelColor(200, 40).name()) == (0, "#0b6a53")
    for name, largest in (("mmpps.ico", 256), ("mmpps.icns", 1024)):
        reader = QImageReader(str(tmp_path / name))
        sizes = [reader.read().width() for index in range(reader.imageCount()) if reader.jumpToImage(index)]
        assert min(sizes) > 0 and max(sizes) == largest
    content = (tmp_path / "mmpps.icns").read_bytes()
    assert struct.unpack(">4sI", content[:8]) == (b"icns", len(content))


@pytest.mark.skipif(sys.platform != "linux", reason="a desktop entry is Linux's")
def test_the_linux_script_installs_and_removes_the_desktop_entry(checkout, tmp_path):
    bundle, home = tmp_path / "pragas é 100% $x", tmp_path / "my home"
    shutil.copytree(checkout / "packaging" / "linux", bundle / "desktop")
    (bundle / "desktop" / "mmpps.png").touch()
    installer = shutil.move(bundle / "desktop" / "install.sh", bundle)
    environment = {"HOME": str(home), "PATH": os.environ["PATH"]}

    subprocess.run([installer], env=environment, check=True)
    entry, link = home / ".local/share/applications/mmpps.desktop", home / ".local/bin/mmpps"
    lines = entry.read_text("utf-8").splitlines()
    assert [line for line in lines if line.startswith("Exec=")] == [
        rf'Exec="{tmp_path}/pragas é 100%% \\$x/mmpps-window" %f'
    ]
    assert "MimeType=application/x-mmpps;" in lines
    assert "*.mmpps" in (home / ".local/share/mime/packages/mmpps.xml").read_text()
    assert link.readlink() == bundle / "mmpps"

    subprocess.run([installer, "--remove"], env=environment, check=True)
    assert not entry.exists() and not link.is_symlink()
