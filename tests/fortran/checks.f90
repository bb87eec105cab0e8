! Counts checks, and names those that fail.
module checks
  implicit none
  private
  public :: check, finish

  integer :: passed = 0, failed = 0

contains

  subroutine check(holds, claim)
    logical, intent(in) :: holds
    character(*), intent(in) :: claim

    if (holds) then
      passed = passed + 1
    else
      failed = failed + 1
      print '(2a)', 'FAILED: ', claim
    end if
  end subroutine

  subroutine finish()
    print '(i0, a, i0, a)', passed, ' passed, ', failed, ' failed'
    if (failed > 0 .or. passed == 0) error stop 1
  end subroutine
end module
