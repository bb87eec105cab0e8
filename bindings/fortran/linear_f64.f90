! The linear layer's calls on double data. Their generic names merge with those on single data.
module newton3p_linear_f64
  use, intrinsic :: iso_c_binding
  use newton3p_handle
  use newton3p_pattern
  use newton3p_text, only: set_message
  use newton3p_types
  implicit none
  private
  integer, parameter :: wp = c_double
  character(*), parameter :: suffix = '_f64'
  include 'linear.inc'
end module
