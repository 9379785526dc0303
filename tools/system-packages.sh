#!/bin/sh
# Sees to what pip cannot install: Qt's system libraries, a font, and Python's venv module.
# On Debian and Ubuntu it installs what is missing; elsewhere it names it.
set -eu
PYTHON=${PYTHON:-python3}

if ! "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    echo "Grammar Workbench needs Python 3.11 or later. Name one like this: make run PYTHON=python3.12" >&2
    exit 1
fi
[ "$(uname)" = Linux ] || exit 0

missing=""
packages=""
need() {
    missing="$missing $1"
    packages="$packages $2"
}

while read -r library package; do
    "$PYTHON" -c 'import ctypes, sys; ctypes.CDLL(sys.argv[1])' "$library" 2>/dev/null || need "$library" "$package"
done <<LIBRARIES
libEGL.so.1 libegl1
libGL.so.1 libgl1
libX11-xcb.so.1 libx11-xcb1
libdbus-1.so.3 libdbus-1-3
libfontconfig.so.1 libfontconfig1
libglib-2.0.so.0 libglib2.0-0
libwayland-cursor.so.0 libwayland-cursor0
libwayland-egl.so.1 libwayland-egl1
libxcb-cursor.so.0 libxcb-cursor0
libxcb-icccm.so.4 libxcb-icccm4
libxcb-image.so.0 libxcb-image0
libxcb-keysyms.so.1 libxcb-keysyms1
libxcb-randr.so.0 libxcb-randr0
libxcb-render-util.so.0 libxcb-render-util0
libxcb-shape.so.0 libxcb-shape0
libxcb-sync.so.1 libxcb-sync1
libxcb-util.so.1 libxcb-util1
libxcb-xfixes.so.0 libxcb-xfixes0
libxcb-xkb.so.1 libxcb-xkb1
libxkbcommon-x11.so.0 libxkbcommon-x11-0
LIBRARIES
[ -n "$(find /usr/share/fonts /usr/local/share/fonts -name '*.[ot]t[fc]' 2>/dev/null | head -n 1)" ] ||
    need "(a font)" fonts-dejavu-core
"$PYTHON" -c 'import ensurepip' 2>/dev/null ||
    need "(Python's venv module)" "$("$PYTHON" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')"
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "The window needs these, so install them with your package manager:$missing" >&2
    exit 0
fi
echo "Installing system packages for the window:$packages"
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
# shellcheck disable=SC2086
if ! { $as_root apt-get update -qq || true; } ||
    ! $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages; then
    echo "That failed. The commands work without them; for the window, run as root: apt-get install$packages" >&2
fi
