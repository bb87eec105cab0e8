#!/usr/bin/env bash
# Usage: layout.sh <C compiler> <Fortran compiler> <folder of constants.inc>
# Each Fortran type has its C struct's size, each field has the same place, size and kind of type,
# and each constant the same value. A program in each language prints them all.
# shellcheck source=tests/packaging/scratch.sh
source "$(dirname "${BASH_SOURCE[0]}")/../packaging/scratch.sh"

types=$checkout/bindings/fortran/types.f90

# Writes the two programs' statements. Fortran's n3p_c_x is C's n3p_x.
awk '
    /^integer.*parameter/ {
        printf "printf(\"%s %%lld\\n\", (long long)%s);\n", $4, $4 >"c.inc"
        printf "print \"(a, i0)\", \"%s \", %s\n", $4, $4 >"statements.inc"
    }
    /^  end type/ { type = "" }
    type && !/private/ {
        is_real = /^ *real/
        sub(/.*:: /, "")
        gsub(/\([^)]*\)| = [^,]*/, "")
        for (k = split($0, fields, ", "); k > 0; k--) {
            field = "v_" type "%" fields[k]
            printf "FIELD(%s, %s);\n", struct, fields[k] >"c.inc"
            printf "call show(\"%s.%s\", c_loc(v_%s), &\n  c_loc(%s), &\n  c_sizeof(%s), %d)\n",
                struct, fields[k], type, field, field, is_real >"statements.inc"
        }
    }
    /^  type, bind\(c\)/ {
        struct = type = $NF
        sub(/^n3p_c_/, "n3p_", struct)
        printf "printf(\"%s %%zu\\n\", sizeof(%s));\n", struct, struct >"c.inc"
        printf "type(%s), target :: v_%s\n", type, type >"variables.inc"
        printf "print \"(a, i0)\", \"%s \", c_sizeof(v_%s)\n", struct, type >"statements.inc"
    }
' "$3/constants.inc" "$types"

cat >layout.c <<'EOF'
#include <newton3p/newton3p.h>

#define OF(type, field) ((type *)0)->field
#define FIELD(type, field)                                                                         \
    printf(#type "." #field " %zu %zu %d\n", offsetof(type, field), sizeof OF(type, field),        \
           _Generic(&OF(type, field), double *: 1, double(*)[]: 1, default: 0))

int main(void)
{
#include "c.inc"
}
EOF

cat >layout.f90 <<'EOF'
program layout
  use, intrinsic :: iso_c_binding
  use newton3p_types
  implicit none
  include 'variables.inc'
  include 'statements.inc'
contains
  subroutine show(name, struct, field, bytes, is_real)
    character(*), intent(in) :: name
    type(c_ptr), intent(in) :: struct, field
    integer(c_size_t), intent(in) :: bytes
    integer, intent(in) :: is_real
    print '(a, 3(1x, i0))', name, transfer(field, bytes) - transfer(struct, bytes), bytes, is_real
  end subroutine
end program
EOF

"$1" -I"$checkout/include" layout.c -o from_c
"$2" -I"$3" "$types" layout.f90 -o from_fortran
./from_c >c.txt
./from_fortran | diff c.txt - || fail "C (<) and Fortran (>) disagree"
for line in 'N3P_SINGULAR 21' 'N3P_CHORD -1' 'n3p_options.tolerance 0 8 1'; do
    grep -qxF "$line" c.txt || fail "the comparison left out: $line"
done
