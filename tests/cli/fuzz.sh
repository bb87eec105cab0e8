#!/usr/bin/env bash
# Usage: tests/cli/fuzz.sh [seconds]
# Fuzzes the readers of matrix files under AddressSanitizer and UndefinedBehaviorSanitizer. It needs
# clang and libFuzzer (Debian: clang libclang-rt-dev). The corpus and any findings stay in
# build/fuzz, so one run goes on from the last.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
mkdir -p "$root/build/fuzz/corpus"
cd "$root/build/fuzz"

clang -std=c11 -D_DEFAULT_SOURCE -g -O1 -fsanitize=fuzzer,address,undefined \
    -fno-sanitize-recover=all -DN3P_WITH_ZLIB -I"$root/cli" "$root"/cli/files/*.c \
    "$root/tests/cli/fuzz_matrix_file.c" -lz -lm -o fuzz_matrix_file

for symmetry in general symmetric skew-symmetric; do
    banner='%%MatrixMarket matrix'
    printf '%s\n' "$banner coordinate real $symmetry" '% note' '3 3 3' '2 1 -1.5D+2' '3 1 .5e-3' \
        '2 1 0.25-100' >"corpus/real-$symmetry"
    printf '%s\r\n' "$banner coordinate pattern $symmetry" '3 3 2' '2 1' '3 2' \
        >"corpus/pattern-$symmetry"
    printf '%s\n' "$banner array integer $symmetry" '2 2' 1 -2 3 >"corpus/array-$symmetry"
done
iconv -t UTF-16 corpus/real-general >corpus/utf-16
printf '%s\n' '%%MatrixMarket vector coordinate real general' '3 1' '2 5' >corpus/vector
printf '%s\n' 'Title' ',0,1' '0,1.5,"1,234.5"' '1,3,4e1' >corpus/commas
printf '%s\n' '"";"x"' '"a";1.234,5' 'b;-2,5' 'Total;1 234,5' >corpus/semicolons
printf '%s\n' '# note' '"V1" "V2"' '"1" 1 2' '"2" 3 4' >corpus/blanks
printf '%s\n' '1,5' '2,25' '3,125' >corpus/column
printf '%s\t%s\t%s\t%s\n' 0 1 2 3 1 5 6 7 2 8 9 1 3 4 4 4 >corpus/tabs
for type in '<f8' '>f4' '<f2' '|i1'; do
    {
        printf '\x93NUMPY\1\0\x40\0%-64s' "{'descr': '$type', 'fortran_order': False, 'shape': (3, 2)}"
        printf '%0*d' $((6 * ${type:2})) 7
    } >"corpus/npy-${type:1}"
done
gzip -nc corpus/commas corpus/tabs >corpus/gzip

exec ./fuzz_matrix_file -max_total_time="${1:-60}" -max_len=2500 -timeout=5 corpus
