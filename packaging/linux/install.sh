#!/bin/sh
# Adds MMPPS to this user's menu and PATH, and has .mmpps files open in it. The bundle stays where it is.
# To undo it: ./install.sh --remove
set -eu

here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/mmpps.desktop
kind=$data/mime/packages/mmpps.xml
icon=$data/icons/hicolor/256x256/apps/mmpps.png
link=$HOME/.local/bin/mmpps

case ${1:-} in
"")
    mkdir -p "${entry%/*}" "${kind%/*}" "${icon%/*}" "${link%/*}"
    # A desktop entry has two layers of escapes: of an argument, and of a value.
    quoted=$(printf '%s' "$here/mmpps-window" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    { grep -v '^Exec=' "$here/desktop/mmpps.desktop"; printf 'Exec="%s" %%f\n' "$quoted"; } >"$entry"
    cp -f "$here/desktop/mmpps.xml" "$kind"
    cp -f "$here/desktop/mmpps.png" "$icon"
    if [ -L "$link" ] || [ ! -e "$link" ]; then
        ln -sf "$here/mmpps" "$link"
    else
        echo "$link is another program, and was left as it is."
    fi
    echo "MMPPS is in your applications menu. If you move this folder, run this again."
    ;;
--remove)
    rm -f "$entry" "$kind" "$icon"
    if [ "$(readlink "$link" || true)" = "$here/mmpps" ]; then rm "$link"; fi
    echo "MMPPS is out of your menu. You can now delete this folder."
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

update-mime-database "$data/mime" >/dev/null 2>&1 || true
update-desktop-database "$data/applications" >/dev/null 2>&1 || true
