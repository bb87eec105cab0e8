! The linear layer from Fortran, against MATMUL.
module products
  use, intrinsic :: iso_fortran_env, only: real64
  use newton3p
  implicit none

  type :: stored
    real(real64), allocatable :: a(:, :)
    integer :: preconditionings = 0
  end type

contains

  subroutine times(v, w, context)
    real(real64), intent(in) :: v(:)
    real(real64), intent(out) :: w(:)
    type(n3p_context), intent(inout) :: context

    context%flag = 1
    if (.not. associated(context%user)) return
    select type (matrix => context%user)
    type is (stored)
      w = matmul(matrix%a, v)
      context%flag = 0
    end select
  end subroutine

  subroutine times_transposed(v, w, context)
    real(real64), intent(in) :: v(:)
    real(real64), intent(out) :: w(:)
    type(n3p_context), intent(inout) :: context

    select type (matrix => context%user)
    type is (stored)
      w = matmul(v, matrix%a)
    end select
  end subroutine

  subroutine divide(v, w, context)
    real(real64), intent(in) :: v(:)
    real(real64), intent(out) :: w(:)
    type(n3p_context), intent(inout) :: context

    w = v / 60
    select type (matrix => context%user)
    type is (stored)
      matrix%preconditionings = matrix%preconditionings + 1
    end select
  end subroutine
end module

program test_linear
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use checks
  use products
  implicit none

  integer, parameter :: n = 300 ! enough for half factors
  real(real64), allocatable, target :: whole(:, :), a(:, :)
  real(real64) :: exact(n, 3), b(n, 3)
  integer :: i, j, status

  allocate (whole(2 * n, 2 * n))
  do concurrent (i = 1:2 * n, j = 1:2 * n)
    whole(i, j) = sin(real(i * i + 7 * j * j + i * j, real64)) + merge(60, 0, i == j)
  end do
  a = whole(:n, :n)
  exact = reshape([(2 + cos(real(i, real64)), i = 1, 3 * n)], shape(exact))
  b = matmul(a, exact)

  call one_call()
  call sections()
  call handles()
  call parts()
  call bands_and_patterns()
  call operators()
  call refusals()
  deallocate (whole, a)
  call finish()

contains

  logical function solved(x, expected)
    real(real64), intent(in) :: x(:), expected(:)
    solved = status == n3p_ok .and. maxval(abs(x - expected)) < 1d-12
  end function

  subroutine one_call()
    real(real64) :: x(n, 3)
    real(real32) :: y(n)
    type(n3p_linear_report) :: report

    call n3p_solve(a, b(:, 1), x(:, 1), status)
    call check(solved(x(:, 1), exact(:, 1)), 'a vector')
    call n3p_solve(a, b, x, status, report=report, &
      options=n3p_linear_options(factor_precision=n3p_half, method=n3p_method_gmres_ir))
    call check(solved([x], [exact]), 'a matrix of right-hand sides')
    call check(n3p_precision_name(report%factor_precision) == 'half' .and. &
      n3p_method_name(report%stages(1)%method) == 'gmres-ir' .and. &
      n3p_stage_end_name(report%stages(1)%end) == 'converged', 'the options and the report')
    call n3p_solve(a, matmul(exact(:, 2), a), x(:, 1), status, transpose=.true.)
    call check(solved(x(:, 1), exact(:, 2)), 'the transpose')
    call n3p_solve(real(a, real32), real(b(:, 1), real32), y, status)
    call check(status == n3p_ok .and. maxval(abs(y - exact(:, 1))) < 1d-4, 'single data')
  end subroutine

  subroutine sections()
    real(real64) :: x(2, n), rows(2, n), many(n + 1, 3)

    call n3p_solve(whole(:n, :n), b(:, 1), x(1, :), status)
    call check(solved(x(1, :), exact(:, 1)), 'a block of a larger matrix, and a strided x')
    rows(2, :) = matmul(whole(::2, ::2), exact(:, 2))
    call n3p_solve(whole(::2, ::2), rows(2, :), x(2, :), status)
    call check(solved(x(2, :), exact(:, 2)) .and. solved(x(1, :), exact(:, 1)), 'strided rows')
    call n3p_solve(a(:, n:1:-1), b, many(2:, :), status)
    call check(solved([many(n + 1:2:-1, :)], [exact]), 'columns in reverse')
    call n3p_solve(a(1:1, 1:1), a(1:1, 1), x(1, 1:1), status)
    call check(solved(x(1, 1:1), [1d0]), 'one equation')
  end subroutine

  subroutine handles()
    type(n3p_mplu) :: lu
    type(n3p_mplu_info) :: info
    real(real64), allocatable, target :: other(:, :)
    real(real32), allocatable, target :: single(:, :)
    real(real64) :: x(n, 3)

    call n3p_mplu_factor(lu, whole(:n, :n), status)
    call n3p_mplu_solve(lu, b, x, status)
    call check(solved([x], [exact]), 'a handle on a block')
    allocate (other(0:n - 1, -1:n - 2), source=1.001d0 * a)
    call n3p_mplu_update(lu, other, status)
    call n3p_mplu_solve(lu, b(:, 1), x(:, 1), status)
    call check(solved(1.001d0 * x(:, 1), exact(:, 1)), 'an update, with other lower bounds')
    call n3p_mplu_get_info(lu, info, status)
    call check(info%n == n .and. info%factorizations == 1, 'an update keeps the factors')
    single = real(a, real32)
    call n3p_mplu_refactor(lu, single, status)
    call n3p_mplu_solve(lu, matmul(exact(:, 1), real(single, real64)), x(:, 1), status, .true.)
    call check(solved(x(:, 1), exact(:, 1)), 'a single matrix with double vectors')
    call n3p_mplu_set_tolerance(lu, 1d-6, status)
    call n3p_mplu_solve(lu, b(:, 1), x(:, 1), status)
    call check(status == n3p_ok .and. .not. solved(x(:, 1), exact(:, 1)), 'a loose tolerance')
    call n3p_mplu_reset(lu)
    call n3p_mplu_solve(lu, b, x, status)
    call check(status == n3p_not_factored, 'a reset')
    call n3p_mplu_free(lu)
    call n3p_mplu_free(lu)
  end subroutine

  subroutine parts()
    real(real64), target :: small(2, 2) = reshape([1, 4, 2, 4], [2, 2])
    real(real64) :: y(2), factors(2, 2), row_scale(2), column_scale(2), estimate
    integer :: rows(2)
    type(n3p_mplu) :: lu

    call n3p_mplu_factor(lu, small, status, n3p_linear_options(equilibrate=n3p_off))
    call n3p_mplu_multiply(lu, [1d0, 2d0], y, status, transpose=.true.)
    call check(solved(y, [9d0, 10d0]), 'a product')
    call n3p_mplu_apply(lu, [5d0, 12d0], y, status)
    call check(solved(y, [1d0, 2d0]), 'applying the factors')
    call n3p_mplu_condition(lu, estimate, status)
    call check(solved([estimate], [12d0]), 'the condition number')
    call n3p_mplu_forward_error(lu, [5d0, 12d0], [1.001d0, 2d0], estimate, status)
    call check(estimate >= 4.9d-4 .and. estimate < 1d-2, 'the forward error')
    call n3p_mplu_get_factors(lu, factors, rows, row_scale, column_scale, status)
    call check(solved([factors], [4d0, 0.25d0, 4d0, 1d0]) .and. all(rows == [2, 1]), 'the factors')
    call n3p_mplu_free(lu)
  end subroutine

  ! One diagonal below and two above.
  subroutine bands_and_patterns()
    real(real64), target :: band(4, n)
    real(real64), allocatable, target :: values(:)
    real(real64) :: x(n), rhs(n)
    type(n3p_pattern) :: pattern
    type(n3p_mplu) :: lu
    integer :: row, column

    band = huge(1d0)
    rhs = 0
    pattern = n3p_pattern([1], [integer ::], n3p_by_rows)
    allocate (values(0))
    do row = 1, n
      do column = min(row + 2, n), max(row - 1, 1), -1
        band(3 + row - column, column) = a(row, column)
        pattern%indices = [pattern%indices, column]
        values = [values, a(row, column)]
        rhs(row) = rhs(row) + a(row, column) * exact(column, 1)
      end do
      pattern%starts = [pattern%starts, size(values) + 1]
    end do

    call n3p_solve_banded(1, 2, band, rhs, x, status)
    call check(solved(x, exact(:, 1)), 'a band')
    call n3p_solve_banded(1, 1, band, rhs, x, status)
    call check(status == n3p_invalid_size, 'a band of another height')
    call n3p_mplu_create_banded(lu, n, 1, 2, status)
    call n3p_mplu_refactor(lu, band, status)
    call n3p_mplu_solve(lu, 2 * rhs, x, status)
    call check(solved(x / 2, exact(:, 1)), 'a banded handle')

    call n3p_solve_sparse(pattern, values, rhs, x, status)
    if (n3p_has_sparse_lu()) then
      call check(solved(x, exact(:, 1)), 'a sparse matrix')
      call n3p_mplu_create_sparse(lu, pattern, status)
      call n3p_mplu_refactor(lu, values(2:), status)
      call check(status == n3p_invalid_size, 'too few values for a handle')
      call n3p_mplu_refactor(lu, values, status)
      values(:) = 2 * values
      call n3p_mplu_update(lu, values, status)
      call n3p_mplu_solve(lu, rhs, x, status)
      call check(solved(2 * x, exact(:, 1)), 'a sparse handle')
    else
      call check(status == n3p_unsupported, 'no sparse LU')
    end if
    call n3p_solve_sparse(pattern, values(2:), rhs, x, status)
    call check(status == n3p_invalid_size, 'too few values')
    pattern%indices(1) = 0
    call n3p_solve_sparse(pattern, values, rhs, x, status)
    if (n3p_has_sparse_lu()) call check(status == n3p_invalid_pattern, 'an index of 0')
    pattern%indices = pattern%indices(2:)
    call n3p_mplu_create_sparse(lu, pattern, status)
    call check(status == n3p_invalid_pattern, 'too few indices')
    call n3p_mplu_free(lu)
  end subroutine

  subroutine operators()
    type(stored), target :: matrix
    type(n3p_linear_report) :: report
    type(n3p_mplu) :: lu
    real(real64) :: x(n)

    matrix = stored(a)
    call n3p_solve_operator(times, b(:, 1), x, status, divide, matrix)
    call check(solved(x, exact(:, 1)) .and. matrix%preconditionings > 0, 'an operator')
    call n3p_solve_operator(times, b(:, 1), x, status, report=report)
    call check(status == n3p_stopped_by_callback .and. len(n3p_message(report)) > 0, &
      'a product that fails')
    call n3p_mplu_create_operator(lu, n, times, status, divide, times_transposed, divide, matrix)
    call n3p_mplu_solve(lu, matmul(exact(:, 2), a), x, status, transpose=.true.)
    call check(solved(x, exact(:, 2)), 'the transpose of an operator')
    call n3p_mplu_free(lu)
  end subroutine

  subroutine refusals()
    real(real64) :: x(n), none(0)
    type(n3p_linear_report) :: report
    type(n3p_mplu) :: lu

    x = 7
    call n3p_solve(a(2:, :), b(:, 1), x, status, report=report)
    call check(status == n3p_invalid_size .and. report%status == status .and. &
      index(n3p_message(report), 'square') > 0, 'a matrix that is not square')
    call n3p_solve(a, b(2:, 1), x(2:), status)
    call check(status == n3p_invalid_size, 'short vectors')
    call n3p_solve(a, b, x, status)
    call check(status == n3p_invalid_size, 'a matrix for b and a vector for x')
    call n3p_solve(a(:0, :0), x(:0), none, status)
    call check(status == n3p_invalid_size, 'no equations')
    call n3p_mplu_solve(lu, b(:, 1), x, status)
    call check(status == n3p_null_argument, 'a solve without a handle')
    call n3p_mplu_factor(lu, whole(::2, ::2), status)
    call check(status == n3p_invalid_leading_dimension, 'a handle cannot borrow strided rows')
    call n3p_mplu_create(lu, n + 1, status)
    call n3p_mplu_refactor(lu, a, status)
    call check(status == n3p_invalid_size, 'a refactor of another order')
    call n3p_mplu_create(lu, -1, status)
    call check(status == n3p_invalid_size, 'a negative order')
    call check(maxval(abs(x - 7)) <= 0, 'a refusal leaves x alone')

    a(:, 5) = 0
    call n3p_solve(a, b(:, 1), x, status, report=report)
    call check(n3p_status_name(status) == 'N3P_SINGULAR' .and. len(n3p_message(report)) > 0 .and. &
      n3p_message(report) == n3p_linear_last_error(), 'a singular matrix, and its message')
    call check(len(n3p_status_message(status)) > 10 .and. len(n3p_version()) >= 5, 'other texts')
  end subroutine
end program
