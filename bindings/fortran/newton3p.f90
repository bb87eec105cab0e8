! Newton's method in three precisions, and its linear layer: the one module that a program uses.
module newton3p
  use newton3p_examination
  use newton3p_handle
  use newton3p_linear_f32
  use newton3p_linear_f64
  use newton3p_nonlinear
  use newton3p_operator
  use newton3p_problem
  use newton3p_text
  use newton3p_types
  implicit none
  private :: code_of, options_or_defaults, renumber_from_one, set_message
  private :: n3p_c_fixed_point_problem, n3p_c_jacobian_form, n3p_c_linear_operator
  private :: n3p_c_pattern, n3p_c_problem
end module
