#!/usr/bin/env bash
# The libraries, the command and the examples from clang, then used by the default compiler.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

skip_without clang
CC=clang "$CMAKE" -S "$checkout" -B build -DCMAKE_BUILD_TYPE="$CONFIG" -DN3P_WERROR="$WERROR" \
    -DN3P_USE_FORTRAN=OFF -DN3P_BUILD_TESTS=OFF \
    -DCMAKE_INSTALL_BINDIR="$BINDIR" -DCMAKE_INSTALL_LIBDIR="$LIBDIR"
"$CMAKE" --build build
build/examples/paper_tables
build/examples/refactor

install_build build
expect_command_runs "$prefix/$BINDIR/newton3p"
run_consumer C -DCMAKE_PREFIX_PATH="$prefix" -DCOMPONENTS='linear;problems'
