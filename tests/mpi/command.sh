#!/usr/bin/env bash
# Usage: command.sh <newton3p-mpi> <newton3p> <launcher>...
# The command prints once what the serial one does, and ends with the same statuses.
# shellcheck source=tests/packaging/scratch.sh
source "$(dirname "${BASH_SOURCE[0]}")/../packaging/scratch.sh"

parallel=$1 serial=$2 launcher=("${@:3}")

# run <ranks> <argument>... leaves the exit status in $status and the streams in out and err.
run() {
    status=0
    "${launcher[@]}" "$1" 120 "$parallel" "${@:2}" >out 2>err || status=$?
}

# Rounding changes the last residuals and the times, and nothing else.
outline() {
    sed -E 's/ *[0-9]+\.[0-9]+(e[-+][0-9]+)?$//; /^linear steps/d'
}

run 4 heq --n 300 --c 0.9
((status == 0)) || fail "$(cat out err)"
"$serial" heq --n 300 --c 0.9 >expected
diff <(outline <expected) <(outline <out) || fail "the two commands differ"
diff <(head -n 5 expected) <(head -n 5 out) || fail "the histories start differently"

# expect_complaint <status> <words> <argument>...
expect_complaint() {
    run 2 "${@:3}"
    [[ $status == "$1" && $(grep -c "^newton3p-mpi: .*$2" err) == 1 ]] ||
        fail "${*:3} gave $status: $(<err)"
}

expect_complaint 1 N3P_ITERATION_LIMIT heq --n 40 --max-iterations 1
expect_complaint 2 '0 < c' heq --c 2
expect_complaint 2 'no grid of 2 ranks' heq --n 40 --grid-rows 3
expect_complaint 2 'more than these machines have' heq --n 8000000
