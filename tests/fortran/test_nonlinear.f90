! The solver from Fortran, on a chain whose Jacobian has one diagonal below and two above:
! F(i) = g(i) - g(i) at the root, with g(i) = 5 x(i) + x(i)**3 - x(i - 1) - 2 x(i + 2).
module chain
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use newton3p
  implicit none

  type :: model
    real(real64), allocatable :: root(:)
    integer :: residuals = 0, derivatives = 0, setups = 0, shifts = 0, preconditionings = 0
    integer :: last_iteration = -1, stopping_iteration = -1, stopping_residual = -1
    real(real64) :: least = huge(1d0), blunder = 0
  end type

contains

  type(model) function new_model(n)
    integer, intent(in) :: n
    integer :: i
    new_model = model([(1 + sin(real(i, real64)) / 2, i = 1, n)])
  end function

  function model_of(context) result(m)
    type(n3p_context), intent(in) :: context
    type(model), pointer :: m

    m => null()
    select type (user => context%user)
    type is (model)
      m => user
    end select
  end function

  pure function linear_part(x) result(y)
    real(real64), intent(in) :: x(:)
    real(real64) :: y(size(x))
    y = 5 * x - eoshift(x, -1) - 2 * eoshift(x, 2)
  end function

  pure real(real64) function slope(x, i, j)
    real(real64), intent(in) :: x(:)
    integer, intent(in) :: i, j
    slope = merge(5 + 3 * x(j)**2, merge(-1d0, merge(-2d0, 0d0, j == i + 2), j == i - 1), i == j)
  end function

  subroutine residual(x, f, context)
    real(real64), intent(in) :: x(:)
    real(real64), intent(out) :: f(:)
    type(n3p_context), intent(inout) :: context
    type(model), pointer :: m

    m => model_of(context)
    m%residuals = m%residuals + 1
    m%least = min(m%least, minval(x))
    if (m%residuals == m%stopping_residual) context%flag = -1
    f = linear_part(x - m%root) + x**3 - m%root**3
  end subroutine

  subroutine count_derivative(context)
    type(n3p_context), intent(in) :: context
    type(model), pointer :: m

    m => model_of(context)
    m%derivatives = m%derivatives + 1
  end subroutine

  subroutine double_jacobian(x, f, matrix, context)
    real(real64), intent(in) :: x(:), f(:)
    real(real64), intent(inout) :: matrix(:, :)
    type(n3p_context), intent(inout) :: context
    type(model), pointer :: m
    integer :: i, j

    call count_derivative(context)
    matrix = reshape([((slope(x, i, j), i = 1, size(x)), j = 1, size(x))], shape(matrix))
    m => model_of(context)
    matrix(10, 9) = matrix(10, 9) + m%blunder
  end subroutine

  subroutine single_jacobian(x, f, matrix, context)
    real(real64), intent(in) :: x(:), f(:)
    real(real32), intent(inout) :: matrix(:, :)
    type(n3p_context), intent(inout) :: context
    real(real64), allocatable :: double(:, :)

    allocate (double(size(x), size(x)), source=0d0)
    call double_jacobian(x, f, double, context)
    matrix = real(double, real32)
  end subroutine

  subroutine band(x, f, matrix, context)
    real(real64), intent(in) :: x(:), f(:)
    real(real64), intent(inout) :: matrix(:, :)
    type(n3p_context), intent(inout) :: context

    call count_derivative(context)
    matrix = spread([-2, 0, 0, -1], 2, size(x))
    matrix(3, :) = 5 + 3 * x**2
  end subroutine

  ! By columns, and sorted.
  subroutine sparse_values(x, f, values, context)
    real(real64), intent(in) :: x(:), f(:)
    real(real64), intent(out) :: values(:)
    type(n3p_context), intent(inout) :: context
    real(real64) :: matrix(4, size(x))

    call band(x, f, matrix, context)
    matrix(1, :2) = 0
    matrix(4, size(x)) = 0
    values = pack(matrix, abs(matrix) > 0)
  end subroutine

  subroutine times_jacobian(x, f, v, jv, context)
    real(real64), intent(in) :: x(:), f(:), v(:)
    real(real64), intent(out) :: jv(:)
    type(n3p_context), intent(inout) :: context

    call count_derivative(context)
    jv = linear_part(v) + 3 * x**2 * v
  end subroutine

  subroutine setup(x, f, shift, context)
    real(real64), intent(in) :: x(:), f(:)
    real(real64), intent(in), optional :: shift(:)
    type(n3p_context), intent(inout) :: context
    type(model), pointer :: m

    m => model_of(context)
    m%setups = m%setups + 1
    if (.not. present(shift)) return
    if (size(shift) == size(x) .and. abs(shift(1)) <= 0 .and. shift(2) > 0) m%shifts = m%shifts + 1
  end subroutine

  subroutine precondition(r, z, context)
    real(real64), intent(in) :: r(:)
    real(real64), intent(out) :: z(:)
    type(n3p_context), intent(inout) :: context
    type(model), pointer :: m

    m => model_of(context)
    m%preconditionings = m%preconditionings + 1
    z = r / 8
  end subroutine

  subroutine watch(x, f, progress, context)
    real(real64), intent(in) :: x(:), f(:)
    type(n3p_progress), intent(in) :: progress
    type(n3p_context), intent(inout) :: context
    type(model), pointer :: m

    m => model_of(context)
    if (size(x) == size(m%root) .and. abs(norm2(f) - progress%residual_norm) < 1d-9) then
      m%last_iteration = int(progress%iteration)
    end if
    if (progress%iteration == m%stopping_iteration) context%flag = 1
  end subroutine

  subroutine contraction(x, g, context)
    real(real64), intent(in) :: x(:)
    real(real64), intent(out) :: g(:)
    type(n3p_context), intent(inout) :: context

    call residual(x, g, context)
    g = x - g / 12
  end subroutine

  ! Newton's first step from 10 is negative, where this would trap.
  subroutine logarithm(x, f, context)
    real(real64), intent(in) :: x(:)
    real(real64), intent(out) :: f(:)
    type(n3p_context), intent(inout) :: context

    if (any(x <= 0)) then
      context%flag = 1
    else
      f = log(x)
    end if
  end subroutine

  subroutine no_root(x, f, context)
    real(real64), intent(in) :: x(:)
    real(real64), intent(out) :: f(:)
    type(n3p_context), intent(inout) :: context
    f = 2 + sin(x)
  end subroutine

  ! The root of the chain of one link whose root is x, less 3.
  subroutine nested(x, f, context)
    real(real64), intent(in) :: x(:)
    real(real64), intent(out) :: f(:)
    type(n3p_context), intent(inout) :: context
    type(model), target :: inner

    inner = model(x)
    f = 0
    call n3p_root(residual, f, context%flag, user=inner)
    f = f - 3
  end subroutine
end module

program test_nonlinear
  use, intrinsic :: ieee_exceptions
  use chain
  use checks
  implicit none

  integer, parameter :: n = 150
  type(model), target :: m
  type(n3p_problem) :: problem
  type(n3p_report) :: report
  real(real64) :: x(n)
  integer :: status

  call one_call()
  call flags_and_monitors()
  call forms()
  call examinations()
  call solvers()
  call fixed_points()
  call refusals()
  call finish()

contains

  subroutine start()
    m = new_model(n)
    x = 0
    problem = n3p_problem(residual=residual)
    problem%user => m
  end subroutine

  logical function solved()
    solved = status == n3p_ok .and. maxval(abs(x - m%root)) < 1d-9
  end function

  subroutine one_call()
    real(real64) :: rows(2, n)
    character(400) :: line
    integer :: unit

    call start()
    call n3p_root(residual, x, status, user=m, report=report)
    call check(solved() .and. report%residual_evaluations == m%residuals, 'F alone')
    open (newunit=unit, status='scratch')
    call n3p_print_report(report, unit)
    rewind (unit)
    read (unit, '(a)') line
    close (unit)
    call check(index(line, 'N3P_OK') > 0, 'printing the report')

    call start()
    call n3p_root(residual, x, status, jacobian=single_jacobian, user=m, report=report, &
      options=n3p_paper_options(n3p_paper_ir))
    call check(status == n3p_ok .and. report%jacobian_evaluations == m%derivatives .and. &
      m%derivatives > 1 .and. report%factor_precision == n3p_half, 'a single Jacobian')

    call start()
    rows = -1
    call n3p_root(residual, rows(2, :), status, jacobian_f64=double_jacobian, user=m, &
      lower=spread(0.25d0, 1, n), upper=spread(2d0, 1, n), options=n3p_options(tolerance=1d-12))
    x = rows(2, :)
    call check(solved() .and. m%derivatives > 1 .and. m%least >= 0.25d0 .and. all(rows(1, :) < 0), &
      'a double Jacobian, bounds and a strided x')

    x(1) = 1
    call n3p_root(nested, x(:1), status, options=n3p_options(tolerance=1d-7))
    call check(status == n3p_ok .and. abs(x(1) - 3) < 1d-6, 'a solve inside a callback')
  end subroutine

  subroutine flags_and_monitors()
    logical :: raised(size(ieee_usual))

    call start()
    x = 10
    call n3p_root(logarithm, x(:2), status)
    call check(status == n3p_ok .and. all(abs(x(:2) - 1) < 1d-9), 'a refused point')
    call n3p_root(no_root, x(:2), status, report=report)
    call ieee_get_flag(ieee_usual, raised)
    call check(status /= n3p_ok .and. len(n3p_message(report)) > 0, 'no root')
    call check(.not. any(raised), 'no floating-point flag is raised')

    call start()
    m%stopping_residual = 2
    call n3p_root(problem, x, status)
    call check(status == n3p_stopped_by_callback .and. m%residuals == 2, 'a negative flag')

    call start()
    m%stopping_iteration = 2
    problem%monitor => watch
    call n3p_root(problem, x, status)
    call check(status == n3p_stopped_by_monitor .and. m%last_iteration == 2, 'a monitor')
  end subroutine

  subroutine forms()
    integer :: i

    call start()
    problem%lower_bandwidth = 1
    problem%upper_bandwidth = 2
    call n3p_root(problem, x, status, report=report)
    call check(solved() .and. n3p_jacobian_kind_name(report%jacobian_kind) == 'banded', 'a band')
    x = 0
    problem%band => band
    call n3p_root(problem, x, status)
    call check(solved() .and. m%derivatives > 1, 'a band with values')

    call start()
    call n3p_find_pattern(problem, x, status)
    problem%values => sparse_values
    call n3p_root(problem, x, status, report=report)
    if (n3p_has_sparse_lu()) then
      call check(solved() .and. m%derivatives > 1 .and. &
        report%jacobian_kind == n3p_jacobian_sparse, 'a pattern with values')
    end if

    call start()
    problem%product => times_jacobian
    problem%preconditioner_setup => setup
    problem%preconditioner => precondition
    call n3p_root(problem, x, status, report=report)
    call check(solved() .and. report%products == m%derivatives .and. m%setups > 1 .and. &
      m%shifts == 0 .and. m%preconditionings > m%setups, 'products and a preconditioner')
    x = 0
    problem%mass = [0d0, (1d0, i = 2, n)]
    call n3p_root(problem, x, status, &
      n3p_options(globalization=n3p_globalization_pseudo_transient, pseudo_time_step=0.1d0))
    call check(solved() .and. m%shifts > 1, 'pseudo-transient steps with a mass')
  end subroutine

  subroutine examinations()
    type(n3p_jacobian_check) :: verdict
    type(n3p_found_pattern) :: found

    call start()
    x = 0.3d0
    problem%jacobian_f64 => double_jacobian
    call n3p_check_jacobian(problem, x, status)
    call check(status == n3p_ok, 'a right Jacobian')
    m%blunder = 101
    call n3p_check_jacobian(problem, x, status, verdict)
    call check(status == n3p_jacobian_mismatch .and. verdict%row == 10 .and. verdict%column == 9 &
      .and. index(n3p_message(verdict), 'gives 100 for entry (10, 9), and') > 0, 'a wrong entry')

    problem%lower_bandwidth = 1
    problem%upper_bandwidth = 1
    call n3p_check_jacobian(problem, x, status, verdict)
    call check(verdict%missed_entries == n - 2 .and. &
      index(n3p_message(verdict), '(1, 3): F[1] depends on x[3]') > 0 .and. &
      index(n3p_message(verdict), 'upper_bandwidth 2.') > 0, 'a narrow band')
    problem%upper_bandwidth = 2
    problem%band => band
    call n3p_check_jacobian(problem, x, status)
    call check(status == n3p_ok, 'the layout of a band')

    call start()
    call n3p_find_pattern(problem, x, status, found)
    call check(status == n3p_ok .and. found%entries == 3 * n - 3 .and. found%upper_bandwidth == 2 &
      .and. len(n3p_message(found)) > 0, 'finding the pattern')
    call check(all(problem%pattern%starts(:4) == [1, 3, 5, 8]) .and. &
      all(problem%pattern%indices(:7) == [1, 2, 2, 3, 1, 3, 4]), 'the pattern counts from 1')
    x = 0.3d0
    problem%values => sparse_values
    call n3p_check_jacobian(problem, x, status)
    call check(status == n3p_ok, 'the order of sparse values')
    problem%pattern%compression = n3p_by_rows
    call n3p_check_jacobian(problem, x, status, verdict)
    call check(verdict%transposed /= 0, 'a pattern by rows')
  end subroutine

  subroutine solvers()
    type(n3p_solver) :: solver

    call start()
    problem%jacobian => single_jacobian
    problem%typical_x = spread(1d0, 1, n)
    problem%lower = spread(0d0, 1, n)
    call n3p_solver_create(solver, problem, n, status)
    call n3p_solver_create(solver, problem, n, status, n3p_options(keep_factors=n3p_on))
    problem = n3p_problem()
    call n3p_solver_solve(solver, x, status)
    call check(solved(), 'a solver outlives its problem')
    m%root = m%root + 1d-4
    call n3p_solver_solve(solver, x, status, report)
    call check(solved() .and. report%factorizations == 0, 'kept factors')
    m%root = m%root + 1d-4
    call n3p_solver_reset(solver)
    call n3p_solver_solve(solver, x, status, report)
    call check(solved() .and. report%factorizations > 0, 'a reset')
    call n3p_solver_solve(solver, x(2:), status)
    call check(status == n3p_invalid_size, 'a short x')
    call n3p_solver_free(solver)
    call n3p_solver_solve(solver, x, status)
    call check(status == n3p_null_argument, 'a freed solver')
    call n3p_solver_free(solver)
  end subroutine

  subroutine fixed_points()
    integer :: accelerated

    call start()
    call n3p_anderson(contraction, x, status, lower=spread(0.1d0, 1, n), monitor=watch, user=m, &
      report=report)
    call check(solved() .and. m%least >= 0.1d0 .and. m%last_iteration > 5, 'Anderson acceleration')
    accelerated = int(report%iterations)
    x = 0
    call n3p_anderson(contraction, x, status, user=m, report=report, &
      options=n3p_anderson_options(depth=n3p_plain_iteration))
    call check(solved() .and. report%iterations > accelerated, 'the plain iteration')
    call n3p_anderson(contraction, x, status, typical_x=[1d0], user=m)
    call check(status == n3p_invalid_size, 'a short typical_x')
  end subroutine

  subroutine refusals()
    call start()
    call n3p_root(residual, x, status, upper=[1d0], report=report)
    call check(status == n3p_invalid_size .and. report%status == status .and. &
      index(n3p_message(report), 'upper') == 1, 'short bounds')
    call n3p_root(residual, x(:0), status)
    call check(status == n3p_invalid_size, 'no unknowns')
    call n3p_root(n3p_problem(), x, status)
    call check(status == n3p_null_argument, 'no residual')
    call n3p_root(problem, x, status, n3p_options(tolerance=2d0), report)
    call check(status == n3p_invalid_option .and. index(n3p_message(report), 'tolerance') > 0, &
      'a bad option')
    problem%lower_bandwidth = -1
    call n3p_root(problem, x, status)
    call check(status == n3p_invalid_pattern, 'a negative bandwidth')
    problem%values => sparse_values
    call n3p_root(problem, x, status)
    call check(status == n3p_invalid_pattern, 'values without a pattern')
    problem%pattern = n3p_pattern([1, 2], [1])
    call n3p_root(problem, x, status)
    call check(status == n3p_invalid_pattern .and. m%residuals == 0, 'a pattern of another order')
  end subroutine
end program
