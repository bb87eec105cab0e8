add_library(n3p_fortran_checks STATIC checks.f90)
n3p_configure_fortran_target(n3p_fortran_checks)
target_include_directories(n3p_fortran_checks INTERFACE
  ${CMAKE_CURRENT_BINARY_DIR}/n3p_fortran_checks_modules)

# With gfortran they run with floating-point traps on, as many Fortran programs do.
foreach(name linear nonlinear)
  set(target test_fortran_${name})
  add_executable(${target} test_${name}.f90)
  n3p_configure_fortran_target(${target})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(${target} PRIVATE
    "$<$<Fortran_COMPILER_ID:GNU>:-ffpe-trap=invalid,zero,overflow;-fcheck=bounds,pointer>")
  target_link_libraries(${target} PRIVATE n3p_fortran_checks newton3p::fortran)
  add_test(NAME fortran_${name} COMMAND ${target})
endforeach()

add_test(NAME fortran_layout COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/layout.sh
  ${CMAKE_C_COMPILER} ${CMAKE_Fortran_COMPILER} ${PROJECT_BINARY_DIR}/bindings/fortran)
add_test(NAME fortran_documented_program
  COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/documented_program.sh ${CMAKE_Fortran_COMPILER}
    $<TARGET_PROPERTY:n3p_fortran,Fortran_MODULE_DIRECTORY> $<TARGET_FILE:n3p_fortran>
    ${N3P_SANITIZER_FLAGS})
