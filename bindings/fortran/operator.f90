! Solving A x = b from products, with a preconditioner of the caller's own.
module newton3p_operator
  use, intrinsic :: iso_c_binding
  use newton3p_handle
  use newton3p_linear_f64, only: n3p_mplu_solve
  use newton3p_problem, only: n3p_context, n3p_vector_callback
  use newton3p_text, only: n3p_linear_last_error, set_message
  use newton3p_types
  implicit none
  private
  public :: n3p_mplu_create_operator, n3p_solve_operator

  type :: callbacks
    procedure(n3p_vector_callback), pointer, nopass :: multiply => null(), precondition => null()
    procedure(n3p_vector_callback), pointer, nopass :: multiply_transposed => null()
    procedure(n3p_vector_callback), pointer, nopass :: precondition_transposed => null()
    class(*), pointer :: user => null()
  end type

  interface
    integer(c_int) function c_create(lu, a, options) bind(c, name='n3p_mplu_create_operator')
      import
      type(c_ptr), intent(out) :: lu
      type(n3p_c_linear_operator), intent(in) :: a
      type(n3p_linear_options), intent(in) :: options
    end function
  end interface

contains

  ! Makes a handle that is ready to solve, and frees any that was there.
  recursive subroutine n3p_mplu_create_operator(lu, n, multiply, status, precondition, &
    multiply_transposed, precondition_transposed, user, options)
    type(n3p_mplu), intent(inout) :: lu
    integer, intent(in) :: n
    procedure(n3p_vector_callback) :: multiply
    integer, intent(out) :: status
    procedure(n3p_vector_callback), optional :: precondition, multiply_transposed
    procedure(n3p_vector_callback), optional :: precondition_transposed
    class(*), target, optional :: user
    type(n3p_linear_options), intent(in), optional :: options
    type(callbacks), pointer :: given
    type(n3p_c_linear_operator) :: a
    integer :: failed

    call n3p_mplu_free(lu)
    status = n3p_out_of_memory
    allocate (given, stat=failed)
    if (failed /= 0) return
    lu%callbacks => given
    lu%n = max(n, 0)
    a = n3p_c_linear_operator(n=lu%n, multiply=c_funloc(call_multiply), user=c_loc(given))
    given%multiply => multiply
    if (present(user)) given%user => user
    if (present(precondition)) then
      given%precondition => precondition
      a%precondition = c_funloc(call_precondition)
    end if
    if (present(multiply_transposed)) then
      given%multiply_transposed => multiply_transposed
      a%multiply_transposed = c_funloc(call_multiply_transposed)
    end if
    if (present(precondition_transposed)) then
      given%precondition_transposed => precondition_transposed
      a%precondition_transposed = c_funloc(call_precondition_transposed)
    end if
    status = c_create(lu%handle, a, options_or_defaults(options))
    if (status /= n3p_ok) call n3p_mplu_free(lu)
  end subroutine

  recursive subroutine n3p_solve_operator(multiply, b, x, status, precondition, user, options, &
    report)
    procedure(n3p_vector_callback) :: multiply
    real(c_double), intent(in) :: b(:)
    real(c_double), intent(inout) :: x(:)
    integer, intent(out) :: status
    procedure(n3p_vector_callback), optional :: precondition
    class(*), target, optional :: user
    type(n3p_linear_options), intent(in), optional :: options
    type(n3p_linear_report), intent(out), optional :: report
    type(n3p_mplu) :: lu

    call n3p_mplu_create_operator(lu, size(b), multiply, status, precondition, user=user, &
      options=options)
    if (status == n3p_ok) then
      call n3p_mplu_solve(lu, b, x, status, report=report)
    else if (present(report)) then
      report%status = status
      call set_message(report%message, n3p_linear_last_error())
    end if
    call n3p_mplu_free(lu)
  end subroutine

  recursive integer(c_int) function call_multiply(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_multiply = outcome_of(given%multiply, given, v, w)
  end function

  recursive integer(c_int) function call_precondition(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_precondition = outcome_of(given%precondition, given, v, w)
  end function

  recursive integer(c_int) function call_multiply_transposed(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_multiply_transposed = outcome_of(given%multiply_transposed, given, v, w)
  end function

  recursive integer(c_int) function call_precondition_transposed(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_precondition_transposed = outcome_of(given%precondition_transposed, given, v, w)
  end function

  recursive integer function outcome_of(callback, given, v, w)
    procedure(n3p_vector_callback) :: callback
    type(callbacks), intent(in) :: given
    real(c_double), intent(in) :: v(:)
    real(c_double), intent(out) :: w(:)
    type(n3p_context) :: context

    context%user => given%user
    call callback(v, w, context)
    outcome_of = context%flag
  end function
end module
