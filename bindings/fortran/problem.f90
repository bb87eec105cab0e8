! A nonlinear problem, as Fortran procedures and arrays.
module newton3p_problem
  use, intrinsic :: iso_c_binding, only: c_double, c_float
  use newton3p_pattern, only: n3p_pattern
  use newton3p_types, only: n3p_jacobian_auto, n3p_progress
  implicit none
  private :: c_double, c_float

  ! The last argument of every callback.
  type :: n3p_context
    ! It arrives as 0. Make it positive for "x is outside my domain, try a shorter step", or
    ! negative to stop the solve. A monitor stops it with either.
    integer :: flag = 0
    class(*), pointer :: user => null()
  end type

  abstract interface
    ! f = F(x); also a fixed-point map, a product, and a preconditioner.
    subroutine n3p_vector_callback(x, f, context)
      import
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: f(:)
      type(n3p_context), intent(inout) :: context
    end subroutine

    ! matrix(i, j) = dF(i) / dx(j) at x, where f = F(x). It starts as zeros, and is NOT cleared
    ! between calls.
    subroutine n3p_single_matrix_callback(x, f, matrix, context)
      import
      real(c_double), intent(in) :: x(:), f(:)
      real(c_float), intent(inout) :: matrix(:, :)
      type(n3p_context), intent(inout) :: context
    end subroutine

    ! The same; or, for a band, matrix(upper_bandwidth + 1 + i - j, j) as in LAPACK.
    subroutine n3p_matrix_callback(x, f, matrix, context)
      import
      real(c_double), intent(in) :: x(:), f(:)
      real(c_double), intent(inout) :: matrix(:, :)
      type(n3p_context), intent(inout) :: context
    end subroutine

    ! One value for each index of the pattern, in its order.
    subroutine n3p_values_callback(x, f, values, context)
      import
      real(c_double), intent(in) :: x(:), f(:)
      real(c_double), intent(out) :: values(:)
      type(n3p_context), intent(inout) :: context
    end subroutine

    subroutine n3p_product_callback(x, f, v, jv, context)
      import
      real(c_double), intent(in) :: x(:), f(:), v(:)
      real(c_double), intent(out) :: jv(:)
      type(n3p_context), intent(inout) :: context
    end subroutine

    ! A pseudo-transient step passes what it adds to the Jacobian's diagonal.
    subroutine n3p_setup_callback(x, f, shift, context)
      import
      real(c_double), intent(in) :: x(:), f(:)
      real(c_double), intent(in), optional :: shift(:)
      type(n3p_context), intent(inout) :: context
    end subroutine

    subroutine n3p_monitor_callback(x, f, progress, context)
      import
      real(c_double), intent(in) :: x(:), f(:)
      type(n3p_progress), intent(in) :: progress
      type(n3p_context), intent(inout) :: context
    end subroutine
  end interface

  ! C's n3p_problem and n3p_jacobian_form, with the arrays and monitor of its options. Only the
  ! residual is required. Each array has one entry for each unknown.
  type :: n3p_problem
    procedure(n3p_vector_callback), pointer, nopass :: residual => null()
    procedure(n3p_single_matrix_callback), pointer, nopass :: jacobian => null()
    procedure(n3p_matrix_callback), pointer, nopass :: jacobian_f64 => null()
    procedure(n3p_monitor_callback), pointer, nopass :: monitor => null()
    class(*), pointer :: user => null()
    real(c_double), allocatable :: lower(:), upper(:), typical_x(:), typical_f(:), mass(:)

    ! By default, what the fields below imply.
    integer :: jacobian_kind = n3p_jacobian_auto
    integer :: lower_bandwidth = 0, upper_bandwidth = 0
    procedure(n3p_matrix_callback), pointer, nopass :: band => null()
    type(n3p_pattern) :: pattern
    procedure(n3p_values_callback), pointer, nopass :: values => null()
    procedure(n3p_product_callback), pointer, nopass :: product => null()
    procedure(n3p_setup_callback), pointer, nopass :: preconditioner_setup => null()
    procedure(n3p_vector_callback), pointer, nopass :: preconditioner => null()
  end type
end module
