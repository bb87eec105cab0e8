# shellcheck shell=bash
# What the scripts share: the checkout's root, the package helpers and a quiet build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
cores=$(getconf _NPROCESSORS_ONLN)
if command -v nproc >/dev/null; then
    cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
fi

# shellcheck source=scripts/lib/packages.sh
source "$root/scripts/lib/packages.sh"
# shellcheck source=scripts/lib/python.sh
source "$root/scripts/lib/python.sh"

# Runs a command, and shows its output, on stderr, only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) && return 0
    echo "$output" >&2
    return 1
}

# Installing libsundials-dev would bring in MPI and PETSc. Its headers and static libraries are
# enough for the tests and the lint.
provide_sundials() {
    local folder=$root/build/sundials
    if has_package libsundials-dev || ! is_debian; then
        return 0
    fi
    export CMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH:+$CMAKE_PREFIX_PATH:}$folder/usr
    [[ ! -d $folder/usr ]] || return 0
    echo "Unpacking libsundials-dev in $folder" >&2
    mkdir -p "$folder"
    (cd "$folder" && quietly apt-get download libsundials-dev && dpkg-deb --extract ./*.deb .) ||
        echo "SUNDIALS is unavailable, so what needs it is left out" >&2
}

# build_preset <preset> <target> [cmake option...] builds in build/<preset>.
build_preset() (
    local preset=$1 target=$2 folder=$root/build/$1
    shift 2
    [[ -d $folder ]] || echo "Building in $folder ..." >&2
    mkdir -p "$folder"
    # Both ends of a pipeline may be these scripts.
    if has_command flock; then
        exec 9>"$folder/.lock"
        flock 9
    fi
    quietly cmake -S "$root" --preset "$preset" -DN3P_USE_FFTW=ON "$@" &&
        quietly cmake --build "$folder" --parallel "$cores" --target "$target"
)

# Prints the comment at the top of the running script, and exits.
usage() {
    sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
    exit 0
}
