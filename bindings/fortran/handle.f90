! The linear layer's handle, and the calls that are the same for single and double data.
module newton3p_handle
  use, intrinsic :: iso_c_binding
  use newton3p_pattern
  use newton3p_types
  implicit none
  private
  public :: n3p_mplu, n3p_mplu_create, n3p_mplu_create_banded, n3p_mplu_create_sparse
  public :: n3p_mplu_set_tolerance, n3p_mplu_condition, n3p_mplu_get_factors, n3p_mplu_get_info
  public :: n3p_mplu_reset, n3p_mplu_free, n3p_has_sparse_lu
  public :: code_of, options_or_defaults

  ! Free it with n3p_mplu_free(). An assignment makes a second name for the same handle.
  type :: n3p_mplu
    type(c_ptr) :: handle = c_null_ptr
    integer(c_size_t) :: n = 0
    ! The shape that its values must have; columns is 0 for a sparse matrix's list of them.
    integer(c_size_t) :: rows = 0, columns = 0
    class(*), pointer :: callbacks => null() ! an operator's
  end type

  interface
    integer(c_int) function c_create(lu, n, options) bind(c, name='n3p_mplu_create')
      import
      type(c_ptr), intent(out) :: lu
      integer(c_size_t), value :: n
      type(n3p_linear_options), intent(in) :: options
    end function

    integer(c_int) function c_create_banded(lu, n, lower, upper, options) &
      bind(c, name='n3p_mplu_create_banded')
      import
      type(c_ptr), intent(out) :: lu
      integer(c_size_t), value :: n, lower, upper
      type(n3p_linear_options), intent(in) :: options
    end function

    integer(c_int) function c_create_sparse(lu, n, pattern, options) &
      bind(c, name='n3p_mplu_create_sparse')
      import
      type(c_ptr), intent(out) :: lu
      integer(c_size_t), value :: n
      type(n3p_c_pattern), intent(in) :: pattern
      type(n3p_linear_options), intent(in) :: options
    end function

    integer(c_int) function c_has_sparse_lu() bind(c, name='n3p_has_sparse_lu')
      import
    end function

    integer(c_int) function c_set_tolerance(lu, tolerance) bind(c, name='n3p_mplu_set_tolerance')
      import
      type(c_ptr), value :: lu
      real(c_double), value :: tolerance
    end function

    integer(c_int) function c_condition(lu, transpose, condition) bind(c, name='n3p_mplu_condition')
      import
      type(c_ptr), value :: lu
      integer(c_int), value :: transpose
      real(c_double), intent(out) :: condition
    end function

    integer(c_int) function c_get_factors(lu, factors, ld, rows, row_scale, column_scale) &
      bind(c, name='n3p_mplu_get_factors')
      import
      type(c_ptr), value :: lu
      integer(c_size_t), value :: ld
      real(c_double), intent(out) :: factors(*), row_scale(*), column_scale(*)
      integer(c_size_t), intent(out) :: rows(*)
    end function

    integer(c_int) function c_get_info(lu, info) bind(c, name='n3p_mplu_get_info')
      import
      type(c_ptr), value :: lu
      type(n3p_mplu_info), intent(inout) :: info
    end function

    subroutine c_reset(lu) bind(c, name='n3p_mplu_reset')
      import
      type(c_ptr), value :: lu
    end subroutine

    subroutine c_free(lu) bind(c, name='n3p_mplu_free')
      import
      type(c_ptr), value :: lu
    end subroutine
  end interface

contains

  pure integer(c_int) function code_of(transpose)
    logical, intent(in), optional :: transpose

    code_of = n3p_no_transpose
    if (present(transpose)) code_of = merge(n3p_transpose, n3p_no_transpose, transpose)
  end function

  pure type(n3p_linear_options) function options_or_defaults(options)
    type(n3p_linear_options), intent(in), optional :: options

    options_or_defaults = n3p_linear_options()
    if (present(options)) options_or_defaults = options
  end function

  ! These three make a handle with no values yet, and free any that was there.
  subroutine n3p_mplu_create(lu, n, status, options)
    type(n3p_mplu), intent(inout) :: lu
    integer, intent(in) :: n
    integer, intent(out) :: status
    type(n3p_linear_options), intent(in), optional :: options

    call n3p_mplu_free(lu)
    lu = n3p_mplu(n=max(n, 0), rows=n, columns=n)
    status = c_create(lu%handle, lu%n, options_or_defaults(options))
  end subroutine

  subroutine n3p_mplu_create_banded(lu, n, lower, upper, status, options)
    type(n3p_mplu), intent(inout) :: lu
    integer, intent(in) :: n, lower, upper
    integer, intent(out) :: status
    type(n3p_linear_options), intent(in), optional :: options

    call n3p_mplu_free(lu)
    lu = n3p_mplu(n=max(n, 0), rows=1_c_size_t + lower + upper, columns=n)
    status = c_create_banded(lu%handle, lu%n, int(lower, c_size_t), int(upper, c_size_t), &
      options_or_defaults(options))
  end subroutine

  subroutine n3p_mplu_create_sparse(lu, pattern, status, options)
    type(n3p_mplu), intent(inout) :: lu
    type(n3p_pattern), intent(in) :: pattern
    integer, intent(out) :: status
    type(n3p_linear_options), intent(in), optional :: options
    type(shifted_pattern), target :: shifted

    call n3p_mplu_free(lu)
    lu%n = order_of(pattern)
    call shift_pattern(pattern, lu%n, shifted, status)
    if (status /= n3p_ok) return
    lu%rows = shifted%starts(lu%n + 1)
    status = c_create_sparse(lu%handle, lu%n, shifted%c, options_or_defaults(options))
  end subroutine

  logical function n3p_has_sparse_lu()
    n3p_has_sparse_lu = c_has_sparse_lu() /= 0
  end function

  subroutine n3p_mplu_set_tolerance(lu, tolerance, status)
    type(n3p_mplu), intent(in) :: lu
    real(c_double), intent(in) :: tolerance
    integer, intent(out) :: status

    status = c_set_tolerance(lu%handle, tolerance)
  end subroutine

  subroutine n3p_mplu_condition(lu, condition, status, transpose)
    type(n3p_mplu), intent(in) :: lu
    real(c_double), intent(out) :: condition
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose

    status = c_condition(lu%handle, code_of(transpose), condition)
  end subroutine

  ! (L U)(i, j) is about row_scale(k) * A(k, j) * column_scale(j), where k = rows(i).
  subroutine n3p_mplu_get_factors(lu, factors, rows, row_scale, column_scale, status)
    type(n3p_mplu), intent(in) :: lu
    real(c_double), intent(out) :: factors(:, :), row_scale(:), column_scale(:)
    integer, intent(out) :: rows(:), status
    integer(c_size_t), allocatable :: from_zero(:)
    integer :: failed

    status = n3p_invalid_size
    if (any([shape(factors), size(rows), size(row_scale), size(column_scale)] /= lu%n)) return
    status = n3p_out_of_memory
    allocate (from_zero(lu%n), stat=failed)
    if (failed /= 0) return
    status = c_get_factors(lu%handle, factors, lu%n, from_zero, row_scale, column_scale)
    if (status == n3p_ok) rows = int(from_zero + 1)
  end subroutine

  subroutine n3p_mplu_get_info(lu, info, status)
    type(n3p_mplu), intent(in) :: lu
    type(n3p_mplu_info), intent(out) :: info
    integer, intent(out) :: status

    status = c_get_info(lu%handle, info)
  end subroutine

  subroutine n3p_mplu_reset(lu)
    type(n3p_mplu), intent(in) :: lu
    call c_reset(lu%handle)
  end subroutine

  subroutine n3p_mplu_free(lu)
    type(n3p_mplu), intent(inout) :: lu

    call c_free(lu%handle)
    if (associated(lu%callbacks)) deallocate (lu%callbacks)
    lu = n3p_mplu()
  end subroutine
end module
