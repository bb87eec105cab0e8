! The constants and structs of the C headers, which document them. Zero in an option is its default.
module newton3p_types
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_funptr, c_int, c_int64_t, &
    c_null_char, c_null_funptr, c_null_ptr, c_ptr, c_size_t
  implicit none
  private :: c_char, c_double, c_funptr, c_int, c_int64_t, c_null_char, c_null_funptr, &
    c_null_ptr, c_ptr, c_size_t

  include 'constants.inc'

  type, bind(c) :: n3p_linear_options
    integer(c_int) :: factor_precision = 0, arithmetic = 0, method = 0, structure = 0
    integer(c_int) :: escalate = 0, equilibrate = 0
    integer(c_int) :: solve_precision = 0, residual_precision = 0, product_precision = 0
    integer(c_int) :: stopping = 0
    real(c_double) :: tolerance = 0, stagnation_ratio = 0
    integer(c_size_t) :: max_iterations = 0, basis_size = 0
    real(c_double) :: krylov_tolerance = 0
    integer(c_size_t) :: threads = 0
    type(c_ptr) :: kernel = c_null_ptr
    integer(c_int64_t), private :: reserved(12) = 0
  end type

  type, bind(c) :: n3p_stage
    integer(c_int) :: factor_precision = 0, method = 0, end = 0
    integer(c_size_t) :: steps = 0
  end type

  type, bind(c) :: n3p_linear_report
    integer(c_int) :: status = 0, factor_precision = 0, method = 0
    type(c_ptr) :: kernel = c_null_ptr
    real(c_double) :: residual_norm = 0, relative_residual = 0, backward_error = 0
    integer(c_size_t) :: iterations = 0, krylov_iterations = 0, steps = 0, history_length = 0
    real(c_double) :: residual_history(n3p_max_history) = 0
    integer(c_size_t) :: krylov_history(n3p_max_history) = 0
    integer(c_size_t) :: stage_count = 0
    type(n3p_stage) :: stages(n3p_max_stages)
    character(kind=c_char) :: message(n3p_message_size) = c_null_char
    real(c_double) :: componentwise_error = 0
    integer(c_int64_t), private :: reserved(15) = 0
  end type

  type, bind(c) :: n3p_mplu_info
    integer(c_size_t) :: n = 0
    integer(c_int) :: factor_precision = 0
    type(c_ptr) :: kernel = c_null_ptr
    integer(c_size_t) :: threads = 0, factorizations = 0
    real(c_double) :: factor_seconds = 0, factor_cost = 0, factor_entries = 0, factor_flops = 0
    integer(c_int64_t), private :: reserved(6) = 0
  end type

  ! The pointers in these and in n3p_anderson_options are set for you, from the n3p_problem.
  type, bind(c) :: n3p_options
    real(c_double) :: tolerance = 0, rtol = 0, atol = 0
    integer(c_size_t) :: max_iterations = 0
    type(c_ptr) :: typical_x = c_null_ptr, typical_f = c_null_ptr
    integer(c_int) :: globalization = 0, jacobian_precision = 0, step_precision = 0, forcing = 0
    real(c_double) :: eta = 0
    integer(c_int) :: reuse_factors = 0
    integer(c_size_t) :: jacobian_interval = 0
    integer(c_int) :: keep_factors = 0
    type(c_funptr) :: monitor = c_null_funptr
    type(c_ptr) :: monitor_user = c_null_ptr
    type(n3p_linear_options) :: linear = n3p_linear_options()
    type(c_ptr) :: jacobian_form = c_null_ptr
    integer(c_int) :: jacobian_reuse = 0, restarts = 0
    real(c_double) :: pseudo_time_step = 0
    type(c_ptr) :: mass = c_null_ptr
    integer(c_int64_t), private :: reserved(8) = 0
  end type

  type, bind(c) :: n3p_anderson_options
    real(c_double) :: tolerance = 0, rtol = 0, atol = 0
    integer(c_size_t) :: max_iterations = 0
    type(c_ptr) :: typical_x = c_null_ptr
    integer(c_size_t) :: depth = 0
    real(c_double) :: damping = 0, max_condition = 0
    type(c_funptr) :: monitor = c_null_funptr
    type(c_ptr) :: monitor_user = c_null_ptr
    integer(c_int64_t), private :: reserved(12) = 0
  end type

  type, bind(c) :: n3p_progress
    integer(c_size_t) :: iteration = 0, n = 0
    type(c_ptr) :: x = c_null_ptr, f = c_null_ptr
    real(c_double) :: residual_norm = 0, step_norm = 0
    integer(c_size_t) :: linear_steps = 0, factorizations = 0
    integer(c_int) :: jacobian_precision = 0, factor_precision = 0
  end type

  type, bind(c) :: n3p_report
    integer(c_int) :: status = 0
    real(c_double) :: initial_residual_norm = 0, residual_norm = 0, step_norm = 0
    integer(c_size_t) :: iterations = 0, trust_region_steps = 0, residual_evaluations = 0
    integer(c_size_t) :: jacobian_evaluations = 0, factorizations = 0, linear_steps = 0
    integer(c_int) :: first_jacobian_precision = 0, jacobian_precision = 0
    integer(c_int) :: first_factor_precision = 0, factor_precision = 0
    integer(c_size_t) :: escalations = 0
    type(c_ptr) :: kernel = c_null_ptr
    real(c_double) :: residual_seconds = 0, jacobian_seconds = 0, factor_seconds = 0
    real(c_double) :: solve_seconds = 0, total_seconds = 0
    integer(c_size_t) :: history_length = 0
    real(c_double) :: residual_history(n3p_max_history) = 0
    integer(c_size_t) :: linear_history(n3p_max_history) = 0
    character(kind=c_char) :: message(n3p_message_size) = c_null_char
    integer(c_size_t) :: restarts = 0, products = 0
    integer(c_int) :: first_jacobian_kind = 0, jacobian_kind = 0, jacobian_reuse = 0
    integer(c_int64_t), private :: reserved(12) = 0
  end type

  ! Here row and column count from 1, in the message too.
  type, bind(c) :: n3p_jacobian_check
    integer(c_int) :: status = 0, precision = 0
    integer(c_size_t) :: row = 0, column = 0
    real(c_double) :: given = 0, estimated = 0
    integer(c_size_t) :: wrong_entries = 0
    integer(c_int) :: transposed = 0
    character(kind=c_char) :: message(n3p_message_size) = c_null_char
    integer(c_size_t) :: missed_entries = 0
    integer(c_int64_t), private :: reserved(7) = 0
  end type

  ! Types named n3p_c_* are what the library sees, where Fortran has a type of its own.
  type, bind(c) :: n3p_c_pattern
    integer(c_int) :: compression = 0
    type(c_ptr) :: starts = c_null_ptr, indices = c_null_ptr
  end type

  type, bind(c) :: n3p_found_pattern
    integer(c_int) :: status = 0
    type(n3p_c_pattern) :: pattern
    integer(c_size_t) :: entries = 0, lower_bandwidth = 0, upper_bandwidth = 0
    integer(c_size_t) :: residual_evaluations = 0
    character(kind=c_char) :: message(n3p_message_size) = c_null_char
    integer(c_int64_t), private :: reserved(8) = 0
  end type

  type, bind(c) :: n3p_c_problem
    integer(c_size_t) :: n = 0
    type(c_funptr) :: residual = c_null_funptr
    type(c_funptr) :: jacobian = c_null_funptr, jacobian_f64 = c_null_funptr
    type(c_ptr) :: user = c_null_ptr, lower = c_null_ptr, upper = c_null_ptr
  end type

  type, bind(c) :: n3p_c_jacobian_form
    integer(c_int) :: kind = 0
    integer(c_size_t) :: lower_bandwidth = 0, upper_bandwidth = 0
    type(n3p_c_pattern) :: pattern
    type(c_funptr) :: values = c_null_funptr, product = c_null_funptr
    type(c_funptr) :: preconditioner_setup = c_null_funptr, preconditioner = c_null_funptr
    integer(c_int64_t), private :: reserved(12) = 0
  end type

  type, bind(c) :: n3p_c_fixed_point_problem
    integer(c_size_t) :: n = 0
    type(c_funptr) :: map = c_null_funptr
    type(c_ptr) :: user = c_null_ptr, lower = c_null_ptr, upper = c_null_ptr
    integer(c_int64_t), private :: reserved(4) = 0
  end type

  type, bind(c) :: n3p_c_linear_operator
    integer(c_size_t) :: n = 0
    type(c_funptr) :: product = c_null_funptr, preconditioner = c_null_funptr
    type(c_funptr) :: transposed_product = c_null_funptr, transposed_preconditioner = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
    integer(c_int64_t), private :: reserved(8) = 0
  end type
end module
