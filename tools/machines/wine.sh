#!/usr/bin/env bash
# Run what mingw.sh built, with its Python for Windows, under Wine. The arguments go
# to pytest.
set -euo pipefail
command -v wine >/dev/null || {
    echo "wine is missing. On Debian: apt-get install wine wine64" >&2
    exit 1
}
checkout=$PWD
root=$(cd "${WINDOWS_PYTHON:-build/windows-python}" && pwd)
version=$(basename "$root"/libs/python3??.lib .lib | sed s/python//)
site=$PWD/build/windows-site-$version
if [ ! -e "$site" ]; then
    echo "Fetching NumPy, SciPy, PyGSP and pytest for Windows."
    python tools/install.py --target "$site" --python-version "$version" \
        --platform win_amd64 --only-binary :all: --compile \
        numpy scipy pygsp threadpoolctl tqdm pytest hypothesis colorama
fi

cd build/mingw
PYTHONPATH=$checkout python "$checkout/tools/machines/agree.py" save saved
# NumPy needs Microsoft's C library, which lies beside Python: Wine's own has gaps.
export WINEPREFIX=$checkout/build/wine WINEDEBUG=-all WINEDLLOVERRIDES=ucrtbase=n,b
export PYTHONPATH="Z:$PWD;Z:$site"
# Wine's Python wants pipes or a console for its standard streams, not files.
windows() { true | wine "$root/python.exe" "$@" 2>&1 | cat; }
windows "Z:$checkout/tools/machines/agree.py" compare saved
windows -m pytest -k "not fork" "$@"
