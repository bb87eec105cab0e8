# shellcheck shell=bash
# The virtual environment in which the Python package is built, tested and checked.

# shellcheck disable=SC2034,SC2154 # These are for the scripts, which set root first.
{
    venv=$root/build/venv
    python_options=(-DN3P_BUILD_PYTHON=OFF)
    # Their verdicts vary from one release to the next.
    python_linters=(ruff==0.17.8 mypy==2.5.0)
}

# provide_python <requirement>... installs NumPy and these in $venv, and sets python_options to what
# CMake needs to build the extension for it. PYTHON names the interpreter for a new environment.
provide_python() {
    local python=${PYTHON:-python3} requirement missing=()
    provide_packages python3-dev python3-venv || return 1
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "The Python package needs Python 3.11 or later; set PYTHON to one." >&2
        return 1
    fi
    if [[ ! -f $venv/installed ]] || ! "$venv/bin/python" -c '' 2>/dev/null; then
        quietly "$python" -m venv --clear "$venv" && touch "$venv/installed" || return 1
    fi
    for requirement in 'numpy>=2' "$@"; do
        grep -qxF "$requirement" "$venv/installed" || missing+=("$requirement")
    done
    if ((${#missing[@]} > 0)); then
        echo "Installing in $venv: ${missing[*]}" >&2
        quietly "$venv/bin/python" -m pip install --no-compile "${missing[@]}" || return 1
        printf '%s\n' "${missing[@]}" >>"$venv/installed"
    fi
    # shellcheck disable=SC2034
    python_options=(-DN3P_BUILD_PYTHON=ON -DPython_EXECUTABLE="$venv/bin/python")
}
