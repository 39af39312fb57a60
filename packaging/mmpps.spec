# The one PyInstaller recipe, for Linux, Windows and macOS. Run it with: python packaging/run.py build
import sys

sys.path.insert(0, SPECPATH)
import contents
import supported
from bundle import ROOT, STAGE, windows_version

from mmpps import __version__

analysis = Analysis(
    [str(ROOT / "packaging" / "launch.py")],
    pathex=[str(ROOT)],
    hiddenimports=contents.own_modules(),
    excludes=contents.unused_modules(),
    datas=[
        (str(ROOT / "resources"), "mmpps/_bundled/resources"),
        (str(ROOT / "docs"), "mmpps/_bundled/docs"),
        (str(STAGE / "kernel"), "mmpps/_bundled/kernel"),
    ],
    # With the source, the details of an error show its lines.
    module_collection_mode={"mmpps": "pyz+py"},
)
binaries, datas = contents.pruned(analysis.binaries, analysis.datas)
binaries = contents.stripped(binaries, STAGE / "stripped")
datas += contents.licences(analysis.pure, binaries, STAGE / "licences")
modules = PYZ(analysis.pure)


def program(name, console):
    return EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=str(STAGE / "icons" / "mmpps.ico") if sys.platform == "win32" else None,
        version=windows_version(name) if sys.platform == "win32" else None,
    )


# Linux has one kind of program, so there the windowed one is a link. macOS opens the first that is named.
programs = [program("mmpps", True)]
if sys.platform != "linux":
    programs.insert(0, program("mmpps-window", False))
folder = COLLECT(*programs, binaries, datas, name="MMPPS", upx=False)

if sys.platform == "darwin":
    project_type = "org.mmpps.project"
    BUNDLE(
        folder,
        name="MMPPS.app",
        icon=str(STAGE / "icons" / "mmpps.icns"),
        bundle_identifier="org.mmpps.MMPPS",
        version=__version__,
        info_plist={
            "CFBundleExecutable": "mmpps-window",
            "CFBundleVersion": __version__,
            "LSApplicationCategoryType": "public.app-category.education",
            "LSMinimumSystemVersion": supported.dotted(supported.OLDEST_MACOS),
            # PyInstaller would hide a bundle that holds a console program from the Dock.
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "NSRequiresAquaSystemAppearance": False,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "MMPPS project",
                    "CFBundleTypeRole": "Editor",
                    "CFBundleTypeIconFile": "mmpps.icns",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [project_type],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": project_type,
                    "UTTypeDescription": "MMPPS project",
                    "UTTypeConformsTo": ["public.data", "public.content"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["mmpps"]},
                }
            ],
        },
    )
