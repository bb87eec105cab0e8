#!/usr/bin/env bash
# The installed command, headers, sonames and symbols.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

skip_without nm readelf
install_build "$BUILD"
expect_command_runs "$prefix/$BINDIR/newton3p"

for header in "$checkout"/include/newton3p/*.h; do
    [[ $header != */mpi.h ]] || continue # It needs MPI's own header; mpi.sh compiles it.
    echo "#include <newton3p/${header##*/}>" |
        "$CC" -std=c99 -Wall -Wextra -Wpedantic -Werror -fsyntax-only -I"$prefix/include" -x c -
done

declared_functions() {
    grep -hv '^#' "$@" | tr '\n' ' ' |
        grep -oE 'N3P_API [A-Za-z0-9_ *]+\(' | grep -oE '[a-z0-9_]+\($' | tr -d '(' | sort
}

# Names that begin n3p_private_ serve the project's other libraries, and the Fortran library's
# begin with those of its modules.
exported_functions() {
    nm --dynamic --defined-only "$@" |
        awk 'NF == 3 && $3 !~ /^(n3p_private_|_.*newton3p)/ { print $3 }' | sort
}

diff <(declared_functions "$prefix"/include/newton3p/*.h) \
    <(exported_functions "$prefix/$LIBDIR"/libnewton3p*.so) ||
    fail "the libraries do not export (>) just what the headers declare (<), each name once"

for library in "$prefix/$LIBDIR"/libnewton3p*.so; do
    expect_match "SONAME.*\[${library##*/}\.${VERSION%%.*}\]" "$(readelf --dynamic "$library")"

    # Visibility hides nothing in an archive, so there every name must be ours or reserved.
    globals=$(nm --extern-only --defined-only "${library%.so}.a" | awk 'NF == 3 { print $3 }')
    ! grep -Ev '^(n3p_|newton3p$|__|\.)' <<<"$globals" || fail "${library%.so}.a defines these"
done

expect_match fftw "$(needed_libraries "$prefix/$LIBDIR/libnewton3p-problems.so")"
expect_no_match fftw "$(needed_libraries "$prefix/$LIBDIR/libnewton3p.so")"
expect_no_match fftw "$(needed_libraries "$prefix/$LIBDIR/libnewton3p-linear.so")"

if ! grep -q '^N3P_LINK_SUPERLU:BOOL=ON' "$BUILD/CMakeCache.txt"; then
    expect_no_match superlu "$(needed_libraries "$prefix/$LIBDIR/libnewton3p-linear.so")"
fi

! grep -rIlF -e "$checkout" -e /elsewhere "$prefix" || fail "these name a path of the build"
