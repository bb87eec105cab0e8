foreach(name gram_schmidt)
  n3p_add_test(base_${name} SOURCES test_${name}.c LIBRARIES newton3p::linear_static)
  target_include_directories(test_base_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
endforeach()
