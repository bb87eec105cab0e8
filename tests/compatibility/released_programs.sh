#!/usr/bin/env bash
# Usage: released_programs.sh <folder of the libraries> <compiler> [sanitizer flag...]
# Programs written for the first release still compile, link and run. It takes that release from the
# git history. A tarball or a shallow clone has none, so there it is skipped, unless
# N3P_REQUIRE_HISTORY is set.
# shellcheck source=tests/packaging/scratch.sh
source "$(dirname "${BASH_SOURCE[0]}")/../packaging/scratch.sh"

release=416c90f68fa64d6e16b98deafbbb9f8e033c7bd2
libraries=$1
sanitizers=("${@:3}")
compile=("${@:2}" -std=c11 -D_DEFAULT_SOURCE -Wall -Wextra -Wpedantic -Werror)
link=(-L"$libraries" "-Wl,-rpath,$libraries" -lnewton3p-problems -lnewton3p -lnewton3p-linear -lm)
read -ra lapack_flags <<<"$("${PKG_CONFIG:-pkg-config}" --cflags lapacke openblas)"
read -ra lapack_libraries <<<"$("${PKG_CONFIG:-pkg-config}" --libs lapacke openblas)"

if ! git -C "$checkout" archive --output="$scratch/release.tar" "$release" include examples; then
    missing="git cannot find the release's commit; in a shallow clone, run git fetch --unshallow"
    [[ -z ${N3P_REQUIRE_HISTORY-} ]] || fail "$missing"
    skip "$missing"
fi
tar -xf release.tar

echo "---- the list in released_layout.inc is the release's"
"${compile[@]}" -Iinclude "$checkout/tests/compatibility/layout.c" -o layout
./layout || (($? == 77)) || fail "released_layout.inc does not describe the release"

echo "---- each function keeps its prototype, and is exported from the library that had it"
for pair in status:newton3p-linear linear:newton3p-linear newton:newton3p problems:newton3p-problems; do
    header=newton3p/${pair%:*}.h
    library=lib${pair#*:}.so.1
    awk '/^N3P_API/ { copying = 1 } copying { print } /;/ { copying = 0 }' "include/$header" >prototypes
    grep -oP '^N3P_API.*?\b\K\w+(?=\()' prototypes >functions || fail "found no function in $header"
    cat <(echo "#include <$header>") prototypes |
        "${compile[@]}" -I"$checkout/include" -fsyntax-only -x c -
    nm -D --defined-only "$libraries/$library" | awk '{ print $NF }' >exported
    ! grep -vxFf exported functions || fail "$library no longer exports these"
done

for example in examples/*.c; do
    echo "---- $example"
    "${compile[@]}" -I"$checkout/include" "${lapack_flags[@]}" -fsyntax-only "$example"
    "${compile[@]}" -O2 -Iinclude "${lapack_flags[@]}" "$example" "${link[@]}" \
        "${lapack_libraries[@]}" -o program
    ./program || fail "$example exited with status $?"
done

# These two mirror the structs by hand. A sanitized library can only be loaded by a sanitized program.
((${#sanitizers[@]} == 0)) || exit 0
if command -v gfortran >/dev/null; then
    echo "---- examples/from_fortran.f90"
    gfortran examples/from_fortran.f90 "${link[@]}" -o program
    ./program
fi
for python in python3 /usr/bin/python3; do
    if "$python" -c 'import numpy' 2>/dev/null; then
        echo "---- examples/from_python.py"
        "$python" examples/from_python.py "$libraries/libnewton3p.so.1"
        break
    fi
done
