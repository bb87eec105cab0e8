#!/usr/bin/env bash
# The MPI library's example and command on an installation, whose other libraries link no MPI.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_build "$BUILD"
export PKG_CONFIG_PATH=$prefix/$LIBDIR/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
example=$checkout/examples/replace_pdgesv.c

for file in "$prefix/$LIBDIR"/libnewton3p{,-linear,-problems}.so "$prefix/$BINDIR/newton3p"; do
    expect_no_match 'mpi|scalapack' "$(needed_libraries "$file")"
done
"$checkout/scripts/mpirun-here" 2 120 "$prefix/$BINDIR/newton3p-mpi" heq --n 64 >/dev/null

read -ra flags <<<"$("$PKG_CONFIG" --cflags --libs newton3p-mpi)"
"$MPICC" "$example" "${flags[@]}" "$SCALAPACK" -lm -Wl,-rpath,"$prefix/$LIBDIR" -o program
"$checkout/scripts/mpirun-here" 2 120 ./program

cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)
find_package(MPI REQUIRED)
find_package(newton3p 1.1 REQUIRED COMPONENTS mpi)
add_executable(uses_static "$example")
target_link_libraries(uses_static PRIVATE newton3p::mpi_static MPI::MPI_C)
END
"$CMAKE" -S . -B build -DCMAKE_PREFIX_PATH="$prefix"
"$CMAKE" --build build
"$checkout/scripts/mpirun-here" 2 120 build/uses_static
