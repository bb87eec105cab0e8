#!/usr/bin/env bash
# Usage: documented_program.sh <Fortran compiler> <folder of the modules> <library> [flag...]
# shellcheck source=tests/packaging/scratch.sh
source "$(dirname "${BASH_SOURCE[0]}")/../packaging/scratch.sh"

awk '/^```/ { copying = 0 } copying; /^```fortran/ { copying = 1 }' "$checkout/docs/fortran.md" \
    >program.f90
"$1" -I"$2" program.f90 "${@:3}" -Wl,-rpath,"$(dirname "$3")" -o program
expect_match '1\.00416.* -1\.72963' "$(./program)"
