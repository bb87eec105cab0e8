#!/usr/bin/env bash
# FetchContent, as the manual shows it and into a C++ project, and a build with only the required
# dependencies. These test the build system, so they do not spend time on optimizing.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

skip_without git "${CXX:-c++}"

# A repository of the files as they are now, committed or not.
unset "${!GIT_@}"
export GIT_CONFIG_GLOBAL=/dev/null
git init --quiet --initial-branch=main newton3p
cp -R "$checkout"/{CMakeLists.txt,LICENSE,bench,bindings,cli,cmake,examples,include,problems,src,tests} \
    newton3p
git -C newton3p add .
git -C newton3p -c user.name=test -c user.email=test@invalid commit --quiet --message=Snapshot

mkdir program
awk '/^### FetchContent/ { found = 1 } found && /^```/ { if (fences++) exit; next } fences' \
    "$checkout/docs/installing.md" >program/CMakeLists.txt
cp consumer/newton3p.c program/program.c
"$CMAKE" -S program -B program/build -DCMAKE_C_FLAGS_RELEASE=-DRELEASE_FLAGS \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
"$CMAKE" --build program/build
program/build/program
expect_match 'RELEASE_FLAGS.*portable\.c' "$(<program/build/compile_commands.json)"
expect_no_match 'RELEASE_FLAGS.*program\.c' "$(<program/build/compile_commands.json)"
built=$(find program/build -name 'libnewton3p*' -type f -printf '%f\n' | sort | xargs)
[[ $built == "libnewton3p-linear.so.$VERSION libnewton3p.so.$VERSION" ]] || fail "it built $built"

# From here on, neither FFTW nor zlib nor cmocka is to be found.
mkdir modules
for module in lapacke openblas lapack blas; do
    folder=$("$PKG_CONFIG" --variable=pcfiledir "$module") || continue
    cp "$folder/$module.pc" modules
done
export PKG_CONFIG_LIBDIR=$scratch/modules
unset PKG_CONFIG_PATH CMAKE_PREFIX_PATH
! "$PKG_CONFIG" --exists fftw3 || fail "FFTW is not hidden"

"$CMAKE" -S newton3p -B core -DN3P_USE_OPENMP=OFF
expect_no_match problems "$(ls core)"

run_consumer CXX -DREPOSITORY="file://$scratch/newton3p" -DCOMPONENTS='linear;newton3p' \
    -DN3P_USE_OPENMP=OFF -DN3P_WERROR="$WERROR" -DCMAKE_C_FLAGS_RELEASE=-Og

built=consumer-CXX/_deps/newton3p-build
for part in tests bench examples cli problems; do
    [[ ! -e $built/$part ]] || fail "it configured $part"
done
expect_no_match 'CMOCKA|TMGLIB' "$(cat consumer-CXX/CMakeCache.txt)"
expect_match '^CMAKE_BUILD_TYPE:STRING=$' "$(cat consumer-CXX/CMakeCache.txt)"
expect_no_match 'lib(g|i)?omp' "$(needed_libraries consumer-CXX/uses_linear_static)"

# The same build, installed, is a package with no problems library.
"$CMAKE" consumer-CXX -DN3P_INSTALL=ON -DCMAKE_INSTALL_LIBDIR="$LIBDIR"
"$CMAKE" --build consumer-CXX
CONFIG='' install_build consumer-CXX
expect_no_match problems "$(find prefix)"
run_consumer C -DCMAKE_PREFIX_PATH="$prefix" -DCOMPONENTS=newton3p
