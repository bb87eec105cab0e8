! The solver and the linear layer from Fortran.
!     gfortran in_fortran.f90 $(pkg-config --cflags --libs newton3p-fortran)

! F(x) = x**3 + A x - b
module equations
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use newton3p
  implicit none

  real(real64), allocatable :: a(:, :), b(:)

contains

  subroutine residual(x, f, context)
    real(real64), intent(in) :: x(:)
    real(real64), intent(out) :: f(:)
    type(n3p_context), intent(inout) :: context

    f = x**3 + matmul(a, x) - b
  end subroutine

  subroutine jacobian(x, f, matrix, context)
    real(real64), intent(in) :: x(:), f(:)
    real(real32), intent(inout) :: matrix(:, :)
    type(n3p_context), intent(inout) :: context
    integer :: j

    matrix = real(a, real32)
    do j = 1, size(x)
      matrix(j, j) = real(a(j, j) + 3 * x(j)**2, real32)
    end do
  end subroutine
end module

program in_fortran
  use equations
  implicit none

  integer, parameter :: n = 300
  real(real64) :: x(n), y(n)
  type(n3p_report) :: report
  integer :: status, i, j

  allocate (a(n, n), b(n))
  do concurrent (i = 1:n, j = 1:n)
    a(i, j) = 1d0 / (i + j) + merge(1, 0, i == j)
  end do
  b = 8 + 2 * sum(a, dim=2) ! which makes the root all twos

  x = 1
  call n3p_root(residual, x, status, jacobian=jacobian, report=report)
  call n3p_print_report(report)
  if (status /= n3p_ok .or. maxval(abs(x - 2)) > 1d-9) error stop 1

  call n3p_solve(a, b - 8, y, status)
  print '(2a, es8.1)', n3p_status_name(status), ': the linear solve is off by', maxval(abs(y - 2))
  if (status /= n3p_ok .or. maxval(abs(y - 2)) > 1d-12) error stop 1
end program
