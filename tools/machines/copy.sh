#!/usr/bin/env bash
# Copy the sources into the folder $1, so that another compiler can build them there
# and leave the checkout's own kernels alone.
set -euo pipefail
rm -rf "$1" && mkdir -p "$1"
cp -R pygsp_fgft tests benchmarks setup.py setup.cfg pyproject.toml README.md LICENSE "$1"
find "$1" \( -name '*.so' -o -name '*.pyd' \) -delete
