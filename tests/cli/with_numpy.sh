#!/usr/bin/env bash
# Runs with_numpy.py on the command that is named, and is skipped without NumPy.
set -euo pipefail
for python in python3 /usr/bin/python3; do
    if "$python" -c 'import numpy' 2>/dev/null; then
        exec "$python" "$(dirname "${BASH_SOURCE[0]}")/with_numpy.py" "$1"
    fi
done
exit 77
