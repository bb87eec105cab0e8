# shellcheck shell=bash
# Finds out which packages are missing, and installs them on Debian and Ubuntu. It writes to
# stderr alone and never reads stdin, which belong to the program that the script goes on to run.

# shellcheck disable=SC2034 # These lists are for the scripts that source this file.
{
    build_packages=(gcc libc6-dev make cmake pkg-config libopenblas-dev liblapacke-dev libfftw3-dev)
    build_packages+=(libsuperlu-dev zlib1g-dev)
    test_packages=(libcmocka-dev libtmglib-dev)
    # A test that needs one of these is skipped without it.
    optional_test_packages=(g++ gfortran git gnuplot-nox python3-numpy dpkg-dev file)
    optional_test_packages+=(libscalapack-openmpi-dev libopenmpi-dev openmpi-bin)
    lint_packages=(clang-format clang-tidy libomp-dev shellcheck)
}

has_command() {
    command -v "$1" >/dev/null
}

has_header() {
    "${CC:-cc}" -E -x c - >/dev/null <<<"#include <$1>"
}

has_library() {
    "${CC:-cc}" -x c - "-l$1" -o /dev/null <<<'int main(void) { return 0; }'
}

is_debian() {
    has_command apt-get && has_command dpkg-query
}

# Looks for what the package provides, so a copy installed by other means counts.
has_package() {
    case $1 in
    gcc) has_command "${CC:-cc}" ;;
    g++) has_command "${CXX:-c++}" ;;
    libc6-dev) has_header stdio.h ;;
    libopenblas-dev) pkg-config --exists openblas ;;
    liblapacke-dev) pkg-config --exists lapacke ;;
    libfftw3-dev) pkg-config --exists fftw3 ;;
    libsuperlu-dev) pkg-config --exists superlu ;;
    zlib1g-dev) pkg-config --exists zlib ;;
    libcmocka-dev) pkg-config --exists cmocka ;;
    libcminpack-dev) pkg-config --exists cminpack ;;
    libgsl-dev) pkg-config --exists gsl ;;
    libsundials-dev) has_header kinsol/kinsol.h ;;
    libtmglib-dev) has_library tmglib ;;
    python3-numpy) python3 -c 'import numpy' || /usr/bin/python3 -c 'import numpy' ;;
    python3-dev) "${PYTHON:-python3}" -c 'import os, sys, sysconfig
sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' ;;
    python3-venv) "${PYTHON:-python3}" -c 'import ensurepip' ;;
    openmpi-bin) has_command mpirun ;;
    gnuplot-nox) has_command gnuplot ;;
    dpkg-dev) has_command dpkg-shlibdeps ;;
    gcc-aarch64-linux-gnu) has_command aarch64-linux-gnu-gcc ;;
    qemu-user) has_command qemu-aarch64 ;;
    lib*) ! is_debian || [[ $(dpkg-query -W -f '${db:Status-Status}' "$1") == installed ]] ;;
    *) has_command "$1" ;;
    esac
} </dev/null 2>/dev/null

apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0)
    is_debian || return 1
    if (($(id -u) != 0)); then
        has_command sudo || return 1
        apt=(sudo "${apt[@]}")
    fi
    echo "Installing missing packages with apt-get: $*"
    # One unreachable repository fails the update, yet the others may have all we need.
    "${apt[@]}" update || true
    "${apt[@]}" install --yes --no-install-recommends "$@" >/dev/null
} </dev/null >&2

# provide_packages <needed package>... [--optional <package>...]
provide_packages() {
    local package optional=false needed=() wanted=()
    for package in "$@"; do
        if [[ $package == --optional ]]; then
            optional=true
        elif has_package "$package"; then
            continue
        elif $optional; then
            wanted+=("$package")
        else
            needed+=("$package")
        fi
    done
    if ((${#needed[@]} + ${#wanted[@]} == 0)) || apt_install "${needed[@]}" "${wanted[@]}"; then
        return 0
    fi
    if ((${#wanted[@]} > 0)); then
        echo "These optional packages are missing (Debian's names): ${wanted[*]}" >&2
    fi
    if ((${#needed[@]} > 0)); then
        echo "Install these packages (Debian's names) and try again: ${needed[*]}" >&2
        return 1
    fi
}
