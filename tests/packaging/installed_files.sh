#!/usr/bin/env bash
# The installed command, headers, sonames and symbols.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

skip_without nm readelf
install_build "$BUILD"
expect_command_runs "$prefix/$BINDIR/newton3p"

for header in "$checkout"/include/newton3p/*.h; do
    echo "#include <newton3p/${header##*/}>" |
        "$CC" -std=c99 -Wall -Wextra -Wpedantic -Werror -fsyntax-only -I"$prefix/include" -x c -
done

declared_functions() {
    (cd "$prefix/include/newton3p" && grep -hv '^#' "$@") | tr '\n' ' ' |
        grep -oE 'N3P_API [A-Za-z0-9_ *]+\(' | grep -oE '[a-z0-9_]+\($' | tr -d '(' | sort
}

# check_library <name> <header>...
check_library() {
    local library=$prefix/$LIBDIR/lib$1 exported globals
    expect_match "SONAME.*\[lib$1\.so\.${VERSION%%.*}\]" "$(readelf --dynamic "$library.so")"

    exported=$(nm --dynamic --defined-only "$library.so" | awk '{ print $3 }' | sort)
    diff <(declared_functions "${@:2}") - <<<"$exported" ||
        fail "lib$1.so does not export (>) just what its headers declare (<)"

    # Visibility hides nothing in an archive, so there every name must be ours or reserved.
    globals=$(nm --extern-only --defined-only "$library.a" | awk 'NF == 3 { print $3 }')
    ! grep -Ev '^(n3p_|newton3p$|__|\.)' <<<"$globals" || fail "lib$1.a defines the names above"
}

check_library newton3p-linear status.h linear.h sparse.h
check_library newton3p newton.h pattern.h
check_library newton3p-problems problems.h

expect_match fftw "$(needed_libraries "$prefix/$LIBDIR/libnewton3p-problems.so")"
expect_no_match fftw "$(needed_libraries "$prefix/$LIBDIR/libnewton3p.so")"
expect_no_match fftw "$(needed_libraries "$prefix/$LIBDIR/libnewton3p-linear.so")"

! grep -rIlF -e "$checkout" -e /elsewhere "$prefix" || fail "these name a path of the build"
