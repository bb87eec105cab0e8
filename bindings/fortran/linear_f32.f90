! The linear layer's calls on single data.
module newton3p_linear_f32
  use, intrinsic :: iso_c_binding
  use newton3p_handle
  use newton3p_pattern
  use newton3p_text, only: set_message
  use newton3p_types
  implicit none
  private
  integer, parameter :: wp = c_float
  character(*), parameter :: suffix = '_f32'
  include 'linear.inc'
end module
