! Solving F(x) = 0 and x = G(x).
module newton3p_nonlinear
  use, intrinsic :: iso_c_binding
  use newton3p_bridge
  use newton3p_problem
  use newton3p_text, only: set_message
  use newton3p_types
  implicit none
  private
  public :: n3p_root, n3p_anderson, n3p_paper_options
  public :: n3p_solver, n3p_solver_create, n3p_solver_solve, n3p_solver_reset, n3p_solver_free

  ! C's newton3p(), whose name is the module's here.
  interface n3p_root
    module procedure root_of_problem, root_of_residual
  end interface

  ! Free it with n3p_solver_free(). An assignment makes a second name for the same solver.
  type :: n3p_solver
    private
    type(c_ptr) :: handle = c_null_ptr
    type(n3p_problem), pointer :: problem => null()
    type(bridge), pointer :: bridge => null()
  end type

  interface
    type(n3p_options) function n3p_paper_options(variant) bind(c)
      import
      integer(c_int), value :: variant
    end function

    integer(c_int) function c_create(solver, problem, options, report) &
      bind(c, name='n3p_solver_create')
      import
      type(c_ptr), intent(out) :: solver
      type(n3p_c_problem), intent(in) :: problem
      type(n3p_options), intent(in) :: options
      type(n3p_report), intent(inout) :: report
    end function

    integer(c_int) function c_solve(solver, x, report) bind(c, name='n3p_solver_solve')
      import
      type(c_ptr), value :: solver, report
      real(c_double), intent(inout) :: x(*)
    end function

    subroutine c_reset(solver) bind(c, name='n3p_solver_reset')
      import
      type(c_ptr), value :: solver
    end subroutine

    subroutine c_free(solver) bind(c, name='n3p_solver_free')
      import
      type(c_ptr), value :: solver
    end subroutine

    integer(c_int) function c_anderson(problem, x, options, report) bind(c, name='n3p_anderson')
      import
      type(n3p_c_fixed_point_problem), intent(in) :: problem
      real(c_double), intent(inout) :: x(*)
      type(n3p_anderson_options), intent(in) :: options
      type(n3p_report), intent(inout) :: report
    end function
  end interface

contains

  ! x is the start, and becomes the root or, if the solve fails, the best point reached.
  recursive subroutine root_of_problem(problem, x, status, options, report)
    type(n3p_problem), intent(in), target :: problem
    real(c_double), intent(inout) :: x(:)
    integer, intent(out) :: status
    type(n3p_options), intent(in), optional :: options
    type(n3p_report), intent(out), optional :: report
    type(bridge), target :: b
    type(n3p_solver) :: solver

    solver%bridge => b
    call open_solver(solver, problem, size(x, kind=c_size_t), status, options, report)
    if (status == n3p_ok) call n3p_solver_solve(solver, x, status, report)
    call c_free(solver%handle)
  end subroutine

  recursive subroutine root_of_residual(residual, x, status, jacobian, jacobian_f64, lower, upper, &
    user, options, report)
    procedure(n3p_vector_callback) :: residual
    real(c_double), intent(inout) :: x(:)
    integer, intent(out) :: status
    procedure(n3p_single_matrix_callback), optional :: jacobian
    procedure(n3p_matrix_callback), optional :: jacobian_f64
    real(c_double), intent(in), optional :: lower(:), upper(:)
    class(*), target, optional :: user
    type(n3p_options), intent(in), optional :: options
    type(n3p_report), intent(out), optional :: report
    type(n3p_problem) :: problem

    problem%residual => residual
    if (present(jacobian)) problem%jacobian => jacobian
    if (present(jacobian_f64)) problem%jacobian_f64 => jacobian_f64
    if (present(lower)) problem%lower = lower
    if (present(upper)) problem%upper = upper
    if (present(user)) problem%user => user
    call root_of_problem(problem, x, status, options, report)
  end subroutine

  ! Solves x = G(x) by Anderson acceleration. The monitor's f is x - G(x).
  recursive subroutine n3p_anderson(map, x, status, lower, upper, typical_x, monitor, user, &
    options, report)
    procedure(n3p_vector_callback) :: map
    real(c_double), intent(inout) :: x(:)
    integer, intent(out) :: status
    real(c_double), intent(in), optional :: lower(:), upper(:), typical_x(:)
    procedure(n3p_monitor_callback), optional :: monitor
    class(*), target, optional :: user
    type(n3p_anderson_options), intent(in), optional :: options
    type(n3p_report), intent(out), optional :: report
    type(n3p_problem), target :: problem
    type(bridge), target :: b
    type(n3p_anderson_options) :: chosen
    type(n3p_report) :: outcome

    problem%residual => map
    if (present(lower)) problem%lower = lower
    if (present(upper)) problem%upper = upper
    if (present(typical_x)) problem%typical_x = typical_x
    if (present(monitor)) problem%monitor => monitor
    if (present(user)) problem%user => user
    call build_bridge(b, problem, size(x, kind=c_size_t), status=status, message=outcome%message)
    if (present(options)) chosen = options
    chosen%typical_x = b%options%typical_x
    chosen%monitor = b%options%monitor
    chosen%monitor_user = b%options%monitor_user
    if (status == n3p_ok) status = c_anderson( &
      n3p_c_fixed_point_problem(b%c%n, b%c%residual, b%c%user, b%c%lower, b%c%upper), x, chosen, &
      outcome)
    outcome%status = status
    if (present(report)) report = outcome
  end subroutine

  subroutine open_solver(solver, problem, n, status, options, report)
    type(n3p_solver), intent(inout) :: solver
    type(n3p_problem), pointer, intent(in) :: problem
    integer(c_size_t), intent(in) :: n
    integer, intent(out) :: status
    type(n3p_options), intent(in), optional :: options
    type(n3p_report), intent(out), optional :: report
    type(n3p_report) :: outcome

    call build_bridge(solver%bridge, problem, n, options, status, outcome%message)
    if (status == n3p_ok) then
      status = c_create(solver%handle, solver%bridge%c, solver%bridge%options, outcome)
    end if
    outcome%status = status
    if (present(report)) report = outcome
  end subroutine

  ! For repeated solves in n unknowns. It copies the problem, but not what problem%user points to,
  ! and frees any solver that was there.
  subroutine n3p_solver_create(solver, problem, n, status, options, report)
    type(n3p_solver), intent(inout) :: solver
    type(n3p_problem), intent(in) :: problem
    integer, intent(in) :: n
    integer, intent(out) :: status
    type(n3p_options), intent(in), optional :: options
    type(n3p_report), intent(out), optional :: report
    integer :: failed

    call n3p_solver_free(solver)
    allocate (solver%bridge, stat=failed)
    if (failed == 0) allocate (solver%problem, source=problem, stat=failed)
    if (failed == 0) then
      call open_solver(solver, solver%problem, int(max(n, 0), c_size_t), status, options, report)
    else
      call refuse(n3p_out_of_memory, 'There is not enough memory for a solver.', status, report)
    end if
    if (status /= n3p_ok) call n3p_solver_free(solver)
  end subroutine

  recursive subroutine n3p_solver_solve(solver, x, status, report)
    type(n3p_solver), intent(in) :: solver
    real(c_double), intent(inout) :: x(:)
    integer, intent(out) :: status
    type(n3p_report), intent(out), optional, target :: report
    type(c_ptr) :: address

    address = c_null_ptr
    if (present(report)) address = c_loc(report)
    if (.not. c_associated(solver%handle)) then
      call refuse(n3p_null_argument, 'The solver has not been created.', status, report)
    else if (size(x, kind=c_size_t) /= solver%bridge%c%n) then
      call refuse(n3p_invalid_size, 'x must have the solver''s n entries.', status, report)
    else
      status = c_solve(solver%handle, x, address)
    end if
  end subroutine

  subroutine n3p_solver_reset(solver)
    type(n3p_solver), intent(in) :: solver
    call c_reset(solver%handle)
  end subroutine

  subroutine n3p_solver_free(solver)
    type(n3p_solver), intent(inout) :: solver

    call c_free(solver%handle)
    solver%handle = c_null_ptr
    if (associated(solver%bridge)) deallocate (solver%bridge)
    if (associated(solver%problem)) deallocate (solver%problem)
  end subroutine

  subroutine refuse(reason, text, status, report)
    integer, intent(in) :: reason
    character(*), intent(in) :: text
    integer, intent(out) :: status
    type(n3p_report), intent(out), optional :: report

    status = reason
    if (.not. present(report)) return
    report%status = reason
    call set_message(report%message, text)
  end subroutine
end module
