#!/usr/bin/env bash
# What our pages mention exists: each name of ours, each field and each linked file.
# shellcheck source=tests/packaging/scratch.sh
source "$(dirname "${BASH_SOURCE[0]}")/../packaging/scratch.sh"

cd "$checkout"
grep -rhoE '\w+' include src bindings cmake cli bench >"$scratch/names"
grep -rhoE '\w+' include >"$scratch/fields"

# Prints the matches of a Perl regex in $page that are not lines of a file.
unknown() {
    grep -oP "$1" "$page" | grep -vxFf "$2" || true
}

for page in README.md CONTRIBUTING.md docs/*.md; do
    # A name that ends in an underscore stands for a family.
    unknown '\b(n3p|N3P)_\w*[^\W_]\b' "$scratch/names" | sed "s|^|$page: no such name: |"
    # shellcheck disable=SC2016 # The backquotes are Markdown's.
    unknown '`(options|report|problem)\.(linear\.)?\K(?![ch]`)\w+' "$scratch/fields" |
        sed "s|^|$page: no such field: |"
    while read -r link; do
        [[ -e $(dirname "$page")/$link ]] || echo "$page: no such file: $link"
    done < <(grep -oP '\]\(\K[^#:)]+(?=[#)])' "$page")
done >"$scratch/faults"
[[ ! -s $scratch/faults ]] || fail "$(sort -u "$scratch/faults")"
