#!/bin/bash
# Run Windows' Python under Wine, with these arguments. The first call builds .venv-windows, which
# has a Python from conda-forge, a virtual environment with the pinned libraries, and this checkout.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd -P)
home=$checkout/.venv-windows

for program in wine x86_64-w64-mingw32-ld micromamba; do
    if ! command -v $program >/dev/null; then
        echo "$program is missing. This needs micromamba, and:" >&2
        echo "    apt-get install wine wine64 wine64-preloader binutils-mingw-w64-x86-64" >&2
        exit 1
    fi
done

# Python's own C library comes first. Wine's wbemprox crashes `platform`, and its debugger waits.
# Without its mount manager, a file opens three times as fast.
export WINEPREFIX=$home/prefix WINEDEBUG=-all
export WINEDLLOVERRIDES='ucrtbase=n,b;wbemprox=d;winedbg.exe=d;mountmgr.sys=d'
export WINEPATH=Z:$home/venv/Scripts # as when the environment is activated
export LC_ALL=C.UTF-8 # for names with accents
unset PYTHONDONTWRITEBYTECODE # imports are slow enough

# Under Wine, Python needs pipes or a terminal as its standard streams.
windows() {
    echo | wine "$@" 2>&1 | cat
}

build() {
    rm -rf "$home"
    mkdir "$home"
    cd "$home"
    micromamba create --quiet --yes --prefix "$home/python" --channel conda-forge --platform win-64 python=3.12
    micromamba create --quiet --yes --prefix "$home/tools" --channel conda-forge uv
    rm -rf python/lib # it would hide Lib

    # pydantic needs one function that Wine 8 lacks. This forwards it to an equal one.
    printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >forward.def
    echo | x86_64-w64-mingw32-as -o empty.o
    x86_64-w64-mingw32-ld --shared -e 0 -o python/bcryptprimitives.dll empty.o forward.def

    # Wine 8 also lacks CopyFile2. Without it, shutil copies as it did before Python 3.12.
    echo 'import _winapi; del _winapi.CopyFile2' >python/Lib/sitecustomize.py

    WINEDLLOVERRIDES='' wineboot --init >/dev/null 2>&1
    windows winecfg -v win10
    windows python/python.exe -m venv venv
    tools/bin/uv pip install --quiet --no-deps --requirement "$checkout/envs/test.txt" \
        --python-platform x86_64-pc-windows-msvc --python-version 3.12 --target venv/Lib/site-packages
    tools/bin/uv pip install --quiet --target venv/Lib/site-packages editables
    cd "$checkout"
    windows "$home/venv/Scripts/python.exe" -m pip install --quiet --no-index --no-deps \
        --no-build-isolation --editable .
}

wanted=$(cat "$0" "$checkout/envs/test.txt" "$checkout/pyproject.toml" | cksum)$checkout
if [ "$(cat "$home/built" 2>/dev/null)" != "$wanted" ]; then
    (build)
    echo "$wanted" >"$home/built"
fi
windows "$home/venv/Scripts/python.exe" "$@"
