#!/usr/bin/env bash
# The examples of the Fortran module and the SUNDIALS solver, built on an installation.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

[[ -n $FC$SUNDIALS_LIBRARIES ]] || skip "this build has neither binding"
install_build "$BUILD"
export PKG_CONFIG_PATH=$prefix/$LIBDIR/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}

for library in newton3p newton3p-linear; do
    expect_no_match 'fortran|sundials' "$(needed_libraries "$prefix/$LIBDIR/lib$library.so")"
done

# by_pkg_config <compiler> <example> <component> [flag...]
by_pkg_config() {
    local flags
    read -ra flags <<<"$("$PKG_CONFIG" --cflags --libs "newton3p-$3")"
    "$1" "$checkout/examples/$2" "${flags[@]}" "${@:4}" -Wl,-rpath,"$prefix/$LIBDIR" -o program
    ./program
}

# by_cmake <language> <example> <component> [flag...]
by_cmake() {
    mkdir "$3"
    cat >"$3/CMakeLists.txt" <<EOF
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES $1)
find_package(newton3p 1.1 REQUIRED COMPONENTS $3)
foreach(target $3 $3_static)
  add_executable(uses_\${target} "$checkout/examples/$2")
  set_target_properties(uses_\${target} PROPERTIES Fortran_MODULE_DIRECTORY \${target})
  target_link_libraries(uses_\${target} PRIVATE newton3p::\${target} ${*:4})
endforeach()
EOF
    "$CMAKE" -S "$3" -B "$3" -DCMAKE_PREFIX_PATH="$prefix"
    "$CMAKE" --build "$3"
    "$3/uses_$3"
    "$3/uses_$3_static"
}

if [[ -n $FC ]]; then
    by_pkg_config "$FC" in_fortran.f90 fortran
    by_cmake Fortran in_fortran.f90 fortran
fi

if [[ -n $SUNDIALS_LIBRARIES ]]; then
    read -ra libraries <<<"$SUNDIALS_LIBRARIES"
    expect_no_match libsundials "$(needed_libraries "$prefix/$LIBDIR/libnewton3p-sundials.so")"
    by_pkg_config "$CC" in_cvode.c sundials -I"$SUNDIALS_HEADERS" "${libraries[@]}" -lm
    CFLAGS=-I$SUNDIALS_HEADERS by_cmake C in_cvode.c sundials "${libraries[@]}"

    mkdir -p other/sundials
    sed -E 's/(SUNDIALS_VERSION_MINOR) [0-9]+/\1 99/' "$SUNDIALS_HEADERS/sundials/sundials_config.h" \
        >other/sundials/sundials_config.h
    refusal=$("$CC" -fsyntax-only -Iother -I"$SUNDIALS_HEADERS" -I"$prefix/include" \
        "$checkout/examples/in_cvode.c" 2>&1) && fail "it took another version of SUNDIALS"
    expect_match 'was built for SUNDIALS' "$refusal"
fi
