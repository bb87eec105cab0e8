! Checking a Jacobian, and finding its pattern.
module newton3p_examination
  use, intrinsic :: iso_c_binding
  use newton3p_bridge
  use newton3p_problem
  use newton3p_text, only: renumber_from_one, set_message
  use newton3p_types
  implicit none
  private
  public :: n3p_check_jacobian, n3p_find_pattern

  interface
    integer(c_int) function c_check(problem, x, options, check) bind(c, name='n3p_check_jacobian')
      import
      type(n3p_c_problem), intent(in) :: problem
      real(c_double), intent(in) :: x(*)
      type(n3p_options), intent(in) :: options
      type(n3p_jacobian_check), intent(inout) :: check
    end function

    integer(c_int) function c_find(problem, x, options, found) bind(c, name='n3p_find_pattern')
      import
      type(n3p_c_problem), intent(in) :: problem
      real(c_double), intent(in) :: x(*)
      type(n3p_options), intent(in) :: options
      type(n3p_found_pattern), intent(inout) :: found
    end function

    subroutine c_free(found) bind(c, name='n3p_found_pattern_free')
      import
      type(n3p_found_pattern), intent(inout) :: found
    end subroutine
  end interface

contains

  recursive subroutine n3p_check_jacobian(problem, x, status, check)
    type(n3p_problem), intent(in), target :: problem
    real(c_double), intent(in) :: x(:)
    integer, intent(out) :: status
    type(n3p_jacobian_check), intent(out), optional :: check
    type(bridge), target :: b
    type(n3p_jacobian_check) :: outcome

    call build_bridge(b, problem, size(x, kind=c_size_t), status=status, message=outcome%message)
    if (status == n3p_ok) status = c_check(b%c, x, b%options, outcome)
    outcome%status = status
    outcome%row = outcome%row + 1
    outcome%column = outcome%column + 1
    if (status /= n3p_invalid_pattern) call renumber_from_one(outcome%message)
    if (present(check)) check = outcome
  end subroutine

  ! Sets problem%pattern from F, by columns. A failure or a dense Jacobian leaves it alone.
  recursive subroutine n3p_find_pattern(problem, x, status, found)
    type(n3p_problem), intent(inout), target :: problem
    real(c_double), intent(in) :: x(:)
    integer, intent(out) :: status
    type(n3p_found_pattern), intent(out), optional :: found
    type(bridge), target :: b
    type(n3p_found_pattern) :: outcome

    call build_bridge(b, problem, size(x, kind=c_size_t), status=status, message=outcome%message)
    if (status == n3p_ok) status = c_find(b%c, x, b%options, outcome)
    if (c_associated(outcome%pattern%starts)) call keep_pattern(problem, size(x), outcome, status)
    call c_free(outcome)
    outcome%status = status
    if (present(found)) found = outcome
  end subroutine

  subroutine keep_pattern(problem, n, found, status)
    type(n3p_problem), intent(inout) :: problem
    integer, intent(in) :: n
    type(n3p_found_pattern), intent(inout) :: found
    integer, intent(inout) :: status
    integer(c_size_t), pointer :: c_starts(:), c_indices(:)
    integer, allocatable :: starts(:), indices(:)
    integer :: failed

    failed = 1
    if (found%entries < huge(n)) allocate (starts(n + 1), indices(found%entries), stat=failed)
    if (failed /= 0) then
      status = n3p_out_of_memory
      call set_message(found%message, 'There is no room for the pattern.')
      return
    end if
    call c_f_pointer(found%pattern%starts, c_starts, shape(starts))
    call c_f_pointer(found%pattern%indices, c_indices, shape(indices))
    starts(:) = int(c_starts + 1)
    indices(:) = int(c_indices + 1)
    call move_alloc(starts, problem%pattern%starts)
    call move_alloc(indices, problem%pattern%indices)
    problem%pattern%compression = found%pattern%compression
  end subroutine
end module
