! Sparse patterns, counted from 1 for Fortran and from 0 for the library.
module newton3p_pattern
  use, intrinsic :: iso_c_binding
  use newton3p_types
  implicit none
  private
  public :: n3p_pattern, shifted_pattern, shift_pattern, shifting_failure, order_of

  ! By columns, column j has entries in rows indices(starts(j):starts(j + 1) - 1); with
  ! n3p_by_rows the roles are swapped. They may come in any order, and repeated ones are summed.
  type :: n3p_pattern
    integer, allocatable :: starts(:), indices(:)
    integer :: compression = n3p_by_columns
  end type

  type :: shifted_pattern
    integer(c_size_t), allocatable :: starts(:), indices(:)
    type(n3p_c_pattern) :: c
  end type

contains

  pure integer(c_size_t) function order_of(pattern)
    type(n3p_pattern), intent(in) :: pattern

    order_of = 0
    if (allocated(pattern%starts)) order_of = max(size(pattern%starts) - 1, 0)
  end function

  ! Refuses arrays that are too short to be read, and leaves the other checks to the library.
  subroutine shift_pattern(pattern, n, shifted, status)
    type(n3p_pattern), intent(in) :: pattern
    integer(c_size_t), intent(in) :: n
    type(shifted_pattern), intent(out), target :: shifted
    integer, intent(out) :: status
    integer :: failed

    status = n3p_invalid_pattern
    if (.not. (allocated(pattern%starts) .and. allocated(pattern%indices))) return
    if (size(pattern%starts) /= n + 1 .or. size(pattern%indices) == 0) return
    if (maxval(pattern%starts) > size(pattern%indices) + 1) return
    status = n3p_out_of_memory
    allocate (shifted%starts(n + 1), shifted%indices(size(pattern%indices)), stat=failed)
    if (failed /= 0) return
    status = n3p_ok
    shifted%starts(:) = pattern%starts - 1_c_size_t
    shifted%indices(:) = pattern%indices - 1_c_size_t
    shifted%c = n3p_c_pattern(pattern%compression, c_loc(shifted%starts), c_loc(shifted%indices))
  end subroutine

  pure character(80) function shifting_failure(status)
    integer, intent(in) :: status

    shifting_failure = 'A pattern needs n + 1 starts, and the indices that they point to.'
    if (status == n3p_out_of_memory) shifting_failure = 'There is no memory to copy the pattern.'
  end function
end module
