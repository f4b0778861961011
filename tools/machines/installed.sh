#!/usr/bin/env bash
# Install the last commit outside the checkout, from its git URL and from a wheel
# built from its sdist. Run the README's first example and the demo with each.
set -euo pipefail
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
commit=$(git rev-parse HEAD)
unset PYTHONPATH
cd "$scratch"

git clone --quiet "$checkout" clone
git -C clone checkout --quiet "$commit"
awk '/^```python/ { inside = 1; next } inside && /^```/ { exit } inside' \
    clone/README.md >example.py
grep -q pygsp_fgft example.py

# Install the requirement $2 into the new environment $1, and use it.
try() {
    echo "== From the $1"
    python -m venv "$1"
    "$1/bin/python" "$checkout/tools/install.py" "$2" >/dev/null
    "$1/bin/python" -c 'import pygsp_fgft; print(pygsp_fgft.__file__)' |
        grep "/$1/lib/"
    MPLBACKEND=Agg "$1/bin/python" example.py
    echo "The README's example ran."
    "$1/bin/python" -m pygsp_fgft | sed -n 1p
}

try git-url "git+file://$checkout@$commit"

echo "== Building the sdist, and a wheel from it"
python -m venv builder
builder/bin/python "$checkout/tools/install.py" build >/dev/null
builder/bin/python -m build --outdir dist clone >build.log 2>&1 ||
    { cat build.log; exit 1; }
try wheel dist/*.whl
