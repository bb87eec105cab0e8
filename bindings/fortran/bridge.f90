! Presents an n3p_problem to the library. The C callbacks here find it through their user pointer,
! so solves may nest, and run in separate threads.
module newton3p_bridge
  use, intrinsic :: iso_c_binding
  use newton3p_pattern
  use newton3p_problem
  use newton3p_text, only: set_message
  use newton3p_types
  implicit none
  private
  public :: bridge, build_bridge

  ! It points into itself, so it must not be copied.
  type :: bridge
    type(n3p_problem), pointer :: problem => null()
    type(shifted_pattern) :: pattern
    type(n3p_c_problem) :: c
    type(n3p_c_jacobian_form) :: form
    type(n3p_options) :: options
  end type

contains

  subroutine build_bridge(b, problem, n, options, status, message)
    type(bridge), intent(out), target :: b
    type(n3p_problem), pointer, intent(in) :: problem
    integer(c_size_t), intent(in) :: n
    type(n3p_options), intent(in), optional :: options
    integer, intent(out) :: status
    character(kind=c_char), intent(inout) :: message(n3p_message_size)

    b%problem => problem
    if (present(options)) b%options = options
    b%c%n = n
    b%c%user = c_loc(b)
    if (associated(problem%residual)) b%c%residual = c_funloc(call_residual)
    if (associated(problem%jacobian)) b%c%jacobian = c_funloc(call_jacobian)
    if (associated(problem%jacobian_f64)) b%c%jacobian_f64 = c_funloc(call_jacobian_f64)
    if (associated(problem%monitor)) then
      b%options%monitor = c_funloc(call_monitor)
      b%options%monitor_user = c_loc(b)
    end if
    status = n3p_ok
    call lend(problem%lower, 'lower', b%c%lower)
    call lend(problem%upper, 'upper', b%c%upper)
    call lend(problem%typical_x, 'typical_x', b%options%typical_x)
    call lend(problem%typical_f, 'typical_f', b%options%typical_f)
    call lend(problem%mass, 'mass', b%options%mass)
    if (status == n3p_ok) call describe_jacobian(b, status, message)

  contains

    subroutine lend(array, name, address)
      real(c_double), allocatable, intent(in), target :: array(:)
      character(*), intent(in) :: name
      type(c_ptr), intent(inout) :: address

      if (.not. allocated(array)) return
      if (size(array, kind=c_size_t) /= n) then
        status = n3p_invalid_size
        call set_message(message, name // ' must have as many entries as x.')
      else if (n > 0) then
        address = c_loc(array)
      end if
    end subroutine
  end subroutine

  subroutine describe_jacobian(b, status, message)
    type(bridge), intent(inout), target :: b
    integer, intent(inout) :: status
    character(kind=c_char), intent(inout) :: message(n3p_message_size)
    logical :: is_sparse

    associate (p => b%problem, form => b%form)
      form%kind = p%jacobian_kind
      form%lower_bandwidth = p%lower_bandwidth
      form%upper_bandwidth = p%upper_bandwidth
      if (associated(p%product)) form%product = c_funloc(call_product)
      if (associated(p%preconditioner_setup)) form%preconditioner_setup = c_funloc(call_setup)
      if (associated(p%preconditioner)) form%preconditioner = c_funloc(call_preconditioner)
      is_sparse = p%jacobian_kind == n3p_jacobian_sparse .or. p%jacobian_kind == n3p_jacobian_auto
      is_sparse = is_sparse .and. (allocated(p%pattern%starts) .or. &
        allocated(p%pattern%indices) .or. associated(p%values))
      if (is_sparse) then
        call shift_pattern(p%pattern, b%c%n, b%pattern, status)
        form%pattern = b%pattern%c
        if (associated(p%values)) form%values = c_funloc(call_values)
      else if (associated(p%band) .and. p%jacobian_kind /= n3p_jacobian_sparse) then
        form%values = c_funloc(call_band)
      end if
    end associate
    b%options%jacobian_form = c_loc(b%form)
    if (status /= n3p_ok) call set_message(message, shifting_failure(status))
  end subroutine

  subroutine cross(user, b, context)
    type(c_ptr), intent(in) :: user
    type(bridge), pointer, intent(out) :: b
    type(n3p_context), intent(out) :: context

    call c_f_pointer(user, b)
    context%user => b%problem%user
  end subroutine

  recursive integer(c_int) function call_residual(n, x, f, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: f(n)
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context

    call cross(user, b, context)
    call b%problem%residual(x, f, context)
    call_residual = context%flag
  end function

  recursive integer(c_int) function call_jacobian(n, x, f, matrix, ld, user) bind(c, name='')
    integer(c_size_t), value :: n, ld
    real(c_double), intent(in) :: x(n), f(n)
    real(c_float), intent(inout) :: matrix(ld, n)
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context

    call cross(user, b, context)
    call b%problem%jacobian(x, f, matrix(:n, :), context)
    call_jacobian = context%flag
  end function

  recursive integer(c_int) function call_jacobian_f64(n, x, f, matrix, ld, user) bind(c, name='')
    integer(c_size_t), value :: n, ld
    real(c_double), intent(in) :: x(n), f(n)
    real(c_double), intent(inout) :: matrix(ld, n)
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context

    call cross(user, b, context)
    call b%problem%jacobian_f64(x, f, matrix(:n, :), context)
    call_jacobian_f64 = context%flag
  end function

  recursive integer(c_int) function call_band(n, x, f, address, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: x(n), f(n)
    type(c_ptr), value :: address
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context
    real(c_double), pointer :: band(:, :)

    call cross(user, b, context)
    call c_f_pointer(address, band, [b%form%lower_bandwidth + b%form%upper_bandwidth + 1, n])
    call b%problem%band(x, f, band, context)
    call_band = context%flag
  end function

  recursive integer(c_int) function call_values(n, x, f, values, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: x(n), f(n)
    real(c_double), intent(inout) :: values(*)
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context

    call cross(user, b, context)
    call b%problem%values(x, f, values(:b%pattern%starts(n + 1)), context)
    call_values = context%flag
  end function

  recursive integer(c_int) function call_product(n, x, f, v, jv, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: x(n), f(n), v(n)
    real(c_double), intent(out) :: jv(n)
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context

    call cross(user, b, context)
    call b%problem%product(x, f, v, jv, context)
    call_product = context%flag
  end function

  recursive integer(c_int) function call_setup(n, x, f, address, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: x(n), f(n)
    type(c_ptr), value :: address
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context
    real(c_double), pointer :: shift(:)

    call cross(user, b, context)
    shift => null() ! which makes the argument absent
    if (c_associated(address)) call c_f_pointer(address, shift, [n])
    call b%problem%preconditioner_setup(x, f, shift, context)
    call_setup = context%flag
  end function

  recursive integer(c_int) function call_preconditioner(n, r, z, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: r(n)
    real(c_double), intent(out) :: z(n)
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context

    call cross(user, b, context)
    call b%problem%preconditioner(r, z, context)
    call_preconditioner = context%flag
  end function

  recursive integer(c_int) function call_monitor(progress, user) bind(c, name='')
    type(n3p_progress), intent(in) :: progress
    type(c_ptr), value :: user
    type(bridge), pointer :: b
    type(n3p_context) :: context
    real(c_double), pointer :: x(:), f(:)

    call cross(user, b, context)
    call c_f_pointer(progress%x, x, [progress%n])
    call c_f_pointer(progress%f, f, [progress%n])
    call b%problem%monitor(x, f, progress, context)
    call_monitor = context%flag
  end function
end module
