  ! The body of the modules linear_f*.f90, for data of kind wp. b and x are vectors or matrices.
  public :: n3p_solve, n3p_solve_banded, n3p_solve_sparse
  public :: n3p_mplu_factor, n3p_mplu_refactor, n3p_mplu_update, n3p_mplu_solve
  public :: n3p_mplu_apply, n3p_mplu_multiply, n3p_mplu_forward_error

  interface n3p_solve
    module procedure solve_dense
  end interface

  interface n3p_solve_banded
    module procedure solve_banded
  end interface

  interface n3p_solve_sparse
    module procedure solve_sparse
  end interface

  interface n3p_mplu_factor
    module procedure factor
  end interface

  interface n3p_mplu_refactor
    module procedure refactor_matrix, refactor_values
  end interface

  interface n3p_mplu_update
    module procedure update_matrix, update_values
  end interface

  interface n3p_mplu_solve
    module procedure solve_with_handle
  end interface

  interface n3p_mplu_apply
    module procedure apply
  end interface

  interface n3p_mplu_multiply
    module procedure multiply
  end interface

  interface n3p_mplu_forward_error
    module procedure forward_error
  end interface

  abstract interface
    integer(c_int) function c_take(lu, a, lda) bind(c)
      import
      type(c_ptr), value :: lu, a
      integer(c_size_t), value :: lda
    end function

    integer(c_int) function c_map(lu, transpose, x, y) bind(c)
      import
      type(c_ptr), value :: lu
      integer(c_int), value :: transpose
      real(wp), intent(in) :: x(*)
      real(wp), intent(inout) :: y(*)
    end function

    integer(c_int) function c_solve_type(transpose, n, nrhs, a, lda, b, ldb, x, ldx, options, &
      report) bind(c)
      import
      integer(c_int), value :: transpose
      integer(c_size_t), value :: n, nrhs, lda, ldb, ldx
      type(c_ptr), value :: a, b, x
      type(n3p_linear_options), intent(in) :: options
      type(n3p_linear_report), intent(inout), optional :: report
    end function

    integer(c_int) function c_solve_banded_type(transpose, n, lower, upper, nrhs, a, lda, b, ldb, &
      x, ldx, options, report) bind(c)
      import
      integer(c_int), value :: transpose
      integer(c_size_t), value :: n, lower, upper, nrhs, lda, ldb, ldx
      type(c_ptr), value :: a, b, x
      type(n3p_linear_options), intent(in) :: options
      type(n3p_linear_report), intent(inout), optional :: report
    end function

    integer(c_int) function c_solve_sparse_type(transpose, n, nrhs, pattern, values, b, ldb, x, &
      ldx, options, report) bind(c)
      import
      integer(c_int), value :: transpose
      integer(c_size_t), value :: n, nrhs, ldb, ldx
      type(n3p_c_pattern), intent(in) :: pattern
      real(wp), intent(in) :: values(*)
      type(c_ptr), value :: b, x
      type(n3p_linear_options), intent(in) :: options
      type(n3p_linear_report), intent(inout), optional :: report
    end function

    integer(c_int) function c_solve_many_type(lu, transpose, nrhs, b, ldb, x, ldx, report) &
      bind(c)
      import
      type(c_ptr), value :: lu, b, x
      integer(c_int), value :: transpose
      integer(c_size_t), value :: nrhs, ldb, ldx
      type(n3p_linear_report), intent(inout), optional :: report
    end function

    integer(c_int) function c_error_type(lu, transpose, b, x, error) bind(c)
      import
      type(c_ptr), value :: lu
      integer(c_int), value :: transpose
      real(wp), intent(in) :: b(*), x(*)
      real(c_double), intent(out) :: error
    end function
  end interface

  procedure(c_take), bind(c, name='n3p_mplu_refactor' // suffix) :: c_refactor
  procedure(c_take), bind(c, name='n3p_mplu_update' // suffix) :: c_update
  procedure(c_map), bind(c, name='n3p_mplu_apply' // suffix) :: c_apply
  procedure(c_map), bind(c, name='n3p_mplu_multiply' // suffix) :: c_multiply
  procedure(c_solve_type), bind(c, name='n3p_solve' // suffix) :: c_solve
  procedure(c_solve_banded_type), bind(c, name='n3p_solve_banded' // suffix) :: c_solve_banded
  procedure(c_solve_sparse_type), bind(c, name='n3p_solve_sparse' // suffix) :: c_solve_sparse
  procedure(c_solve_many_type), bind(c, name='n3p_mplu_solve_many' // suffix) :: c_solve_many
  procedure(c_error_type), bind(c, name='n3p_mplu_forward_error' // suffix) :: c_error

contains

  ! ---- Shapes ----

  ! Of a matrix that is not empty; 0 unless its columns are contiguous and in order.
  integer(c_size_t) function leading_dimension(a)
    real(wp), intent(in), target :: a(:, :)

    leading_dimension = size(a, 1, c_size_t)
    if (size(a, 2) > 1) leading_dimension = max(distance(c_loc(a(1, 2))), 0_c_size_t)
    if (size(a, 1) > 1) then
      if (distance(c_loc(a(2, 1))) /= 1) leading_dimension = 0
    end if

  contains

    ! In entries, or 0 if it is no whole number of them.
    integer(c_size_t) function distance(address)
      type(c_ptr), intent(in) :: address
      integer(c_intptr_t) :: bytes

      bytes = transfer(address, bytes) - transfer(c_loc(a(1, 1)), bytes)
      distance = merge(bytes / c_sizeof(0.0_wp), 0_c_size_t, mod(bytes, c_sizeof(0.0_wp)) == 0)
    end function
  end function

  subroutine refuse(reason, text, status, report)
    integer, intent(in) :: reason
    character(*), intent(in) :: text
    integer, intent(out) :: status
    type(n3p_linear_report), intent(inout), optional :: report

    status = reason
    if (.not. present(report)) return
    report%status = reason
    call set_message(report%message, text)
  end subroutine

  subroutine check_sides(n, b_shape, x_shape, status, report)
    integer(c_size_t), intent(in) :: n
    integer, intent(in) :: b_shape(:), x_shape(:)
    integer, intent(out) :: status
    type(n3p_linear_report), intent(inout), optional :: report

    status = n3p_ok
    if (size(b_shape) == size(x_shape) .and. any(size(b_shape) == [1, 2])) then
      if (all(b_shape == x_shape .and. b_shape > 0) .and. b_shape(1) == n) return
    end if
    call refuse(n3p_invalid_size, 'b and x must be vectors or matrices of one shape, not empty, ' &
      // 'with a row for each column of A.', status, report)
  end subroutine

  ! Finds the matrix in memory, or makes a copy that the library can read.
  subroutine locate(a, rows, copy, address, lda, status, report)
    real(wp), intent(in), target :: a(:, :)
    integer(c_size_t), intent(in) :: rows
    real(wp), allocatable, intent(out), target :: copy(:, :)
    type(c_ptr), intent(out) :: address
    integer(c_size_t), intent(out) :: lda
    integer, intent(inout) :: status
    type(n3p_linear_report), intent(inout), optional :: report
    integer :: failed

    if (status /= n3p_ok) return
    if (size(a, 1) /= rows .or. rows == 0) then
      call refuse(n3p_invalid_size, &
        'A must be square, or have a row for each diagonal of a band.', status, report)
      return
    end if
    address = c_loc(a(1, 1))
    lda = leading_dimension(a)
    if (lda >= rows) return
    allocate (copy(size(a, 1), size(a, 2)), source=a, stat=failed)
    if (failed == 0) then
      address = c_loc(copy)
      lda = rows
    else
      call refuse(n3p_out_of_memory, 'There is not enough memory to copy A.', status, report)
    end if
  end subroutine

  ! ---- Solving in one call ----

  subroutine solve_dense(a, b, x, status, transpose, options, report)
    real(wp), intent(in), target :: a(:, :)
    real(wp), intent(in), contiguous, target :: b(..)
    real(wp), intent(inout), contiguous, target :: x(..)
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose
    type(n3p_linear_options), intent(in), optional :: options
    type(n3p_linear_report), intent(out), optional :: report
    real(wp), allocatable, target :: copy(:, :)
    type(c_ptr) :: address
    integer(c_size_t) :: n, lda

    n = size(a, 2, c_size_t)
    call check_sides(n, shape(b), shape(x), status, report)
    call locate(a, n, copy, address, lda, status, report)
    if (status /= n3p_ok) return
    status = c_solve(code_of(transpose), n, size(b, kind=c_size_t) / n, address, lda, c_loc(b), n, &
      c_loc(x), n, options_or_defaults(options), report)
  end subroutine

  ! Entry (i, j) is a(upper + 1 + i - j, j).
  subroutine solve_banded(lower, upper, a, b, x, status, transpose, options, report)
    integer, intent(in) :: lower, upper
    real(wp), intent(in), target :: a(:, :)
    real(wp), intent(in), contiguous, target :: b(..)
    real(wp), intent(inout), contiguous, target :: x(..)
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose
    type(n3p_linear_options), intent(in), optional :: options
    type(n3p_linear_report), intent(out), optional :: report
    real(wp), allocatable, target :: copy(:, :)
    type(c_ptr) :: address
    integer(c_size_t) :: n, lda

    n = size(a, 2, c_size_t)
    call check_sides(n, shape(b), shape(x), status, report)
    call locate(a, 1_c_size_t + lower + upper, copy, address, lda, status, report)
    if (status /= n3p_ok) return
    status = c_solve_banded(code_of(transpose), n, int(lower, c_size_t), int(upper, c_size_t), &
      size(b, kind=c_size_t) / n, address, lda, c_loc(b), n, c_loc(x), n, &
      options_or_defaults(options), report)
  end subroutine

  subroutine solve_sparse(pattern, values, b, x, status, transpose, options, report)
    type(n3p_pattern), intent(in) :: pattern
    real(wp), intent(in) :: values(:)
    real(wp), intent(in), contiguous, target :: b(..)
    real(wp), intent(inout), contiguous, target :: x(..)
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose
    type(n3p_linear_options), intent(in), optional :: options
    type(n3p_linear_report), intent(out), optional :: report
    type(shifted_pattern), target :: shifted
    integer(c_size_t) :: n

    n = order_of(pattern)
    call shift_pattern(pattern, n, shifted, status)
    if (status /= n3p_ok) then
      call refuse((status), shifting_failure(status), status, report)
    else if (size(values) < shifted%starts(n + 1)) then
      call refuse(n3p_invalid_size, 'The pattern has more indices than values.', status, report)
    else
      call check_sides(n, shape(b), shape(x), status, report)
    end if
    if (status /= n3p_ok) return
    status = c_solve_sparse(code_of(transpose), n, size(b, kind=c_size_t) / n, shifted%c, values, &
      c_loc(b), n, c_loc(x), n, options_or_defaults(options), report)
  end subroutine

  ! ---- Giving a handle its values ----
  !
  ! It borrows them, so they are pointers here: the compiler then demands the target attribute of
  ! the caller's array, and never passes a temporary.

  subroutine give_matrix(take, lu, a, status)
    procedure(c_take) :: take
    type(n3p_mplu), intent(in) :: lu
    real(wp), pointer, intent(in) :: a(:, :)
    integer, intent(out) :: status

    if (.not. (c_associated(lu%handle) .and. associated(a))) then
      status = n3p_null_argument
    else if (any(shape(a) /= [lu%rows, lu%columns]) .or. lu%columns == 0) then
      status = n3p_invalid_size
    else
      status = take(lu%handle, c_loc(a(lbound(a, 1), lbound(a, 2))), leading_dimension(a))
    end if
  end subroutine

  subroutine give_values(take, lu, values, status)
    procedure(c_take) :: take
    type(n3p_mplu), intent(in) :: lu
    real(wp), pointer, intent(in) :: values(:)
    integer, intent(out) :: status

    if (.not. (c_associated(lu%handle) .and. associated(values))) then
      status = n3p_null_argument
    else if (size(values) < lu%rows .or. lu%columns /= 0) then
      status = n3p_invalid_size
    else if (.not. is_contiguous(values)) then
      status = n3p_invalid_leading_dimension
    else
      status = take(lu%handle, c_loc(values(lbound(values, 1))), lu%rows)
    end if
  end subroutine

  ! Makes a dense handle and factors the matrix. On failure there is no handle.
  subroutine factor(lu, a, status, options)
    type(n3p_mplu), intent(inout) :: lu
    real(wp), pointer, intent(in) :: a(:, :)
    integer, intent(out) :: status
    type(n3p_linear_options), intent(in), optional :: options

    status = n3p_null_argument
    if (associated(a)) call n3p_mplu_create(lu, size(a, 2), status, options)
    if (status == n3p_ok) call give_matrix(c_refactor, lu, a, status)
    if (status /= n3p_ok) call n3p_mplu_free(lu)
  end subroutine

  subroutine refactor_matrix(lu, a, status)
    type(n3p_mplu), intent(in) :: lu
    real(wp), pointer, intent(in) :: a(:, :)
    integer, intent(out) :: status
    call give_matrix(c_refactor, lu, a, status)
  end subroutine

  subroutine refactor_values(lu, values, status)
    type(n3p_mplu), intent(in) :: lu
    real(wp), pointer, intent(in) :: values(:)
    integer, intent(out) :: status
    call give_values(c_refactor, lu, values, status)
  end subroutine

  subroutine update_matrix(lu, a, status)
    type(n3p_mplu), intent(in) :: lu
    real(wp), pointer, intent(in) :: a(:, :)
    integer, intent(out) :: status
    call give_matrix(c_update, lu, a, status)
  end subroutine

  subroutine update_values(lu, values, status)
    type(n3p_mplu), intent(in) :: lu
    real(wp), pointer, intent(in) :: values(:)
    integer, intent(out) :: status
    call give_values(c_update, lu, values, status)
  end subroutine

  ! ---- Using a handle ----

  subroutine solve_with_handle(lu, b, x, status, transpose, report)
    type(n3p_mplu), intent(in) :: lu
    real(wp), intent(in), contiguous, target :: b(..)
    real(wp), intent(inout), contiguous, target :: x(..)
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose
    type(n3p_linear_report), intent(out), optional :: report

    if (.not. c_associated(lu%handle)) then
      call refuse(n3p_null_argument, 'The handle has not been created.', status, report)
      return
    end if
    call check_sides(lu%n, shape(b), shape(x), status, report)
    if (status /= n3p_ok) return
    status = c_solve_many(lu%handle, code_of(transpose), size(b, kind=c_size_t) / lu%n, c_loc(b), &
      lu%n, c_loc(x), lu%n, report)
  end subroutine

  subroutine apply(lu, r, z, status, transpose)
    type(n3p_mplu), intent(in) :: lu
    real(wp), intent(in) :: r(:)
    real(wp), intent(inout) :: z(:)
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose

    call check_sides(lu%n, shape(r), shape(z), status)
    if (status == n3p_ok) status = c_apply(lu%handle, code_of(transpose), r, z)
  end subroutine

  subroutine multiply(lu, x, y, status, transpose)
    type(n3p_mplu), intent(in) :: lu
    real(wp), intent(in) :: x(:)
    real(wp), intent(inout) :: y(:)
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose

    call check_sides(lu%n, shape(x), shape(y), status)
    if (status == n3p_ok) status = c_multiply(lu%handle, code_of(transpose), x, y)
  end subroutine

  subroutine forward_error(lu, b, x, error, status, transpose)
    type(n3p_mplu), intent(in) :: lu
    real(wp), intent(in) :: b(:), x(:)
    real(c_double), intent(out) :: error
    integer, intent(out) :: status
    logical, intent(in), optional :: transpose

    call check_sides(lu%n, shape(b), shape(x), status)
    if (status == n3p_ok) status = c_error(lu%handle, code_of(transpose), b, x, error)
  end subroutine
