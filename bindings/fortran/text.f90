! The library's words as Fortran strings. Their lengths are explicit because gfortran keeps that of
! an allocatable result in static memory, which threads would share.
module newton3p_text
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: output_unit
  use newton3p_types
  implicit none
  private
  public :: n3p_message, n3p_print_report, n3p_version, n3p_linear_last_error
  public :: n3p_status_name, n3p_status_message, n3p_precision_name, n3p_method_name
  public :: n3p_stage_end_name, n3p_jacobian_kind_name
  public :: set_message, renumber_from_one

  ! The message of a report, a check or a found pattern.
  interface n3p_message
    module procedure report_message, linear_message, check_message, pattern_message
  end interface

  abstract interface
    pure type(c_ptr) function c_text() bind(c)
      import
    end function

    pure type(c_ptr) function c_text_of(code) bind(c)
      import
      integer(c_int), value :: code
    end function
  end interface

  procedure(c_text), bind(c, name='n3p_version') :: c_version
  procedure(c_text), bind(c, name='n3p_linear_last_error') :: c_linear_last_error
  procedure(c_text_of), bind(c, name='n3p_status_name') :: c_status_name
  procedure(c_text_of), bind(c, name='n3p_status_message') :: c_status_message
  procedure(c_text_of), bind(c, name='n3p_precision_name') :: c_precision_name
  procedure(c_text_of), bind(c, name='n3p_method_name') :: c_method_name
  procedure(c_text_of), bind(c, name='n3p_stage_end_name') :: c_stage_end_name
  procedure(c_text_of), bind(c, name='n3p_jacobian_kind_name') :: c_jacobian_kind_name

  interface
    pure integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function

    pure subroutine bcopy(from, to, bytes) bind(c)
      import
      type(c_ptr), value :: from
      character(kind=c_char), intent(out) :: to(*)
      integer(c_size_t), value :: bytes
    end subroutine

    type(c_ptr) function fmemopen(buffer, bytes, mode) bind(c)
      import
      type(c_ptr), value :: buffer
      integer(c_size_t), value :: bytes
      character(kind=c_char), intent(in) :: mode(*)
    end function

    integer(c_int) function fclose(stream) bind(c)
      import
      type(c_ptr), value :: stream
    end function

    subroutine c_print_report(report, stream) bind(c, name='n3p_print_report')
      import
      type(n3p_report), intent(in) :: report
      type(c_ptr), value :: stream
    end subroutine
  end interface

  enum, bind(c)
    enumerator :: version, linear_last_error, status_name, status_message, precision_name
    enumerator :: method_name, stage_end_name, jacobian_kind_name
  end enum

contains

  pure type(c_ptr) function address_of(text, code)
    integer(c_int), intent(in) :: text, code

    select case (text)
    case (status_name)
      address_of = c_status_name(code)
    case (status_message)
      address_of = c_status_message(code)
    case (precision_name)
      address_of = c_precision_name(code)
    case (method_name)
      address_of = c_method_name(code)
    case (stage_end_name)
      address_of = c_stage_end_name(code)
    case (jacobian_kind_name)
      address_of = c_jacobian_kind_name(code)
    case (linear_last_error)
      address_of = c_linear_last_error()
    case default
      address_of = c_version()
    end select
  end function

  ! A result's length must not call C directly: gfortran 12 drops the value attribute there.
  pure integer function length_of(text, code)
    integer(c_int), intent(in) :: text, code
    length_of = int(strlen(address_of(text, code)))
  end function

  pure integer function message_length(message)
    character(kind=c_char), intent(in) :: message(n3p_message_size)
    message_length = max(findloc(message, c_null_char, 1) - 1, 0)
  end function

  pure function n3p_version() result(text)
    character(length_of(version, 0)) :: text
    call bcopy(address_of(version, 0), text, len(text, c_size_t))
  end function

  pure function n3p_linear_last_error() result(text)
    character(length_of(linear_last_error, 0)) :: text
    call bcopy(address_of(linear_last_error, 0), text, len(text, c_size_t))
  end function

  pure function n3p_status_name(code) result(text)
    integer(c_int), intent(in) :: code
    character(length_of(status_name, code)) :: text
    call bcopy(address_of(status_name, code), text, len(text, c_size_t))
  end function

  pure function n3p_status_message(code) result(text)
    integer(c_int), intent(in) :: code
    character(length_of(status_message, code)) :: text
    call bcopy(address_of(status_message, code), text, len(text, c_size_t))
  end function

  pure function n3p_precision_name(code) result(text)
    integer(c_int), intent(in) :: code
    character(length_of(precision_name, code)) :: text
    call bcopy(address_of(precision_name, code), text, len(text, c_size_t))
  end function

  pure function n3p_method_name(code) result(text)
    integer(c_int), intent(in) :: code
    character(length_of(method_name, code)) :: text
    call bcopy(address_of(method_name, code), text, len(text, c_size_t))
  end function

  pure function n3p_stage_end_name(code) result(text)
    integer(c_int), intent(in) :: code
    character(length_of(stage_end_name, code)) :: text
    call bcopy(address_of(stage_end_name, code), text, len(text, c_size_t))
  end function

  pure function n3p_jacobian_kind_name(code) result(text)
    integer(c_int), intent(in) :: code
    character(length_of(jacobian_kind_name, code)) :: text
    call bcopy(address_of(jacobian_kind_name, code), text, len(text, c_size_t))
  end function

  pure function report_message(report) result(text)
    type(n3p_report), intent(in) :: report
    character(message_length(report%message)) :: text
    if (len(text) > 0) text = transfer(report%message, text)
  end function

  pure function linear_message(report) result(text)
    type(n3p_linear_report), intent(in) :: report
    character(message_length(report%message)) :: text
    if (len(text) > 0) text = transfer(report%message, text)
  end function

  pure function check_message(check) result(text)
    type(n3p_jacobian_check), intent(in) :: check
    character(message_length(check%message)) :: text
    if (len(text) > 0) text = transfer(check%message, text)
  end function

  pure function pattern_message(found) result(text)
    type(n3p_found_pattern), intent(in) :: found
    character(message_length(found%message)) :: text
    if (len(text) > 0) text = transfer(found%message, text)
  end function

  ! The outcome, counts, precisions and times in a few lines, by default on standard output.
  subroutine n3p_print_report(report, unit)
    type(n3p_report), intent(in) :: report
    integer, intent(in), optional :: unit
    character(kind=c_char, len=4096), target :: text
    type(c_ptr) :: stream
    integer :: destination, first, length

    destination = output_unit
    if (present(unit)) destination = unit
    text = ''
    stream = fmemopen(c_loc(text(1:1)), len(text, c_size_t), 'w' // c_null_char)
    if (.not. c_associated(stream)) return
    call c_print_report(report, stream)
    if (fclose(stream) /= 0) return
    first = 1
    do
      length = index(text(first:), c_new_line) - 1
      if (length < 0) exit
      write (destination, '(a)') text(first:first + length - 1)
      first = first + length + 1
    end do
  end subroutine

  pure subroutine set_message(message, text)
    character(kind=c_char), intent(out) :: message(n3p_message_size)
    character(*), intent(in) :: text
    integer :: length

    length = min(len_trim(text), n3p_message_size - 1)
    message = c_null_char
    message(:length) = transfer(text, message, length)
  end subroutine

  ! Adds 1 to each index in a message of the checker's, which writes them as x[i] and (i, j).
  subroutine renumber_from_one(message)
    character(kind=c_char), intent(inout) :: message(n3p_message_size)
    character(n3p_message_size + 2) :: old
    character(2 * n3p_message_size) :: new
    integer :: k, last, used, digits
    integer(c_size_t) :: number

    old = transfer(message, old(:n3p_message_size))
    last = index(old, c_null_char) - 1
    new = ''
    used = 0
    k = 1
    do while (k <= last)
      digits = verify(old(k:), '0123456789') - 1
      if (digits > 0 .and. is_index(old(max(k - 2, 1):k - 1), old(k + digits:k + digits))) then
        read (old(k:k + digits - 1), *) number
        write (new(used + 1:), '(i0)') number + 1
        used = len_trim(new)
      else
        digits = max(digits, 1)
        new(used + 1:) = old(k:k + digits - 1)
        used = used + digits
      end if
      k = k + digits
    end do
    call set_message(message, new)
  end subroutine

  pure logical function is_index(before, after)
    character(*), intent(in) :: before, after

    is_index = .false.
    if (len(before) < 2) return
    is_index = before(2:) // after == '[]' .or. before(2:) // after == '(,' .or. &
      before // after == ', )'
  end function
end module
