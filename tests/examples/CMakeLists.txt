# The code, names and links in the manual.

function(add_script_test name)
  add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

add_script_test(documented_names)
if(CMAKE_CROSSCOMPILING)
  return()
endif()

set(libraries $<TARGET_FILE_DIR:newton3p::newton3p>)

if(N3P_WITH_FFTW)
  add_script_test(documented_programs ${libraries} ${CMAKE_C_COMPILER} ${N3P_SANITIZER_FLAGS})
endif()
