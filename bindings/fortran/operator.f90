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
    procedure(n3p_vector_callback), pointer, nopass :: product => null(), preconditioner => null()
    procedure(n3p_vector_callback), pointer, nopass :: transposed_product => null()
    procedure(n3p_vector_callback), pointer, nopass :: transposed_preconditioner => null()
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
  recursive subroutine n3p_mplu_create_operator(lu, n, product, status, preconditioner, &
    transposed_product, transposed_preconditioner, user, options)
    type(n3p_mplu), intent(inout) :: lu
    integer, intent(in) :: n
    procedure(n3p_vector_callback) :: product
    integer, intent(out) :: status
    procedure(n3p_vector_callback), optional :: preconditioner, transposed_product
    procedure(n3p_vector_callback), optional :: transposed_preconditioner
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
    a = n3p_c_linear_operator(n=lu%n, product=c_funloc(call_product), user=c_loc(given))
    given%product => product
    if (present(user)) given%user => user
    if (present(preconditioner)) then
      given%preconditioner => preconditioner
      a%preconditioner = c_funloc(call_preconditioner)
    end if
    if (present(transposed_product)) then
      given%transposed_product => transposed_product
      a%transposed_product = c_funloc(call_transposed_product)
    end if
    if (present(transposed_preconditioner)) then
      given%transposed_preconditioner => transposed_preconditioner
      a%transposed_preconditioner = c_funloc(call_transposed_preconditioner)
    end if
    status = c_create(lu%handle, a, options_or_defaults(options))
    if (status /= n3p_ok) call n3p_mplu_free(lu)
  end subroutine

  recursive subroutine n3p_solve_operator(product, b, x, status, preconditioner, user, options, &
    report)
    procedure(n3p_vector_callback) :: product
    real(c_double), intent(in) :: b(:)
    real(c_double), intent(inout) :: x(:)
    integer, intent(out) :: status
    procedure(n3p_vector_callback), optional :: preconditioner
    class(*), target, optional :: user
    type(n3p_linear_options), intent(in), optional :: options
    type(n3p_linear_report), intent(out), optional :: report
    type(n3p_mplu) :: lu

    call n3p_mplu_create_operator(lu, size(b), product, status, preconditioner, user=user, &
      options=options)
    if (status == n3p_ok) then
      call n3p_mplu_solve(lu, b, x, status, report=report)
    else if (present(report)) then
      report%status = status
      call set_message(report%message, n3p_linear_last_error())
    end if
    call n3p_mplu_free(lu)
  end subroutine

  recursive integer(c_int) function call_product(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_product = outcome_of(given%product, given, v, w)
  end function

  recursive integer(c_int) function call_preconditioner(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_preconditioner = outcome_of(given%preconditioner, given, v, w)
  end function

  recursive integer(c_int) function call_transposed_product(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_transposed_product = outcome_of(given%transposed_product, given, v, w)
  end function

  recursive integer(c_int) function call_transposed_preconditioner(n, v, w, user) bind(c, name='')
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: v(n)
    real(c_double), intent(out) :: w(n)
    type(c_ptr), value :: user
    type(callbacks), pointer :: given

    call c_f_pointer(user, given)
    call_transposed_preconditioner = outcome_of(given%transposed_preconditioner, given, v, w)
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
