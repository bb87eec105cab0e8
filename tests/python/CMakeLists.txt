set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python PYTHONDONTWRITEBYTECODE=1)
if(N3P_SANITIZE MATCHES address)
  # The interpreter is not sanitized, and frees little when it exits. test_memory.py finds leaks.
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND environment LD_PRELOAD=${runtime} LSAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc)
elseif(NOT N3P_SANITIZE)
  list(APPEND environment PYTHONMALLOC=debug)
endif()

add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest --quiet --capture=sys
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(python PROPERTIES ENVIRONMENT "${environment}")
