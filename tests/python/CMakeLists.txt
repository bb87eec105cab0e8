# The interpreter is not sanitized, so it must be given the runtime, and only gcc's is shared.
if(N3P_SANITIZE AND NOT CMAKE_C_COMPILER_ID STREQUAL "GNU")
  return()
endif()

set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python)
set(selection "")
if(N3P_SANITIZE MATCHES address)
  # Python frees little when it exits, so leaks are left to test_memory.py in the other builds.
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND environment LD_PRELOAD=${runtime} LSAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc)
  set(selection --ignore=tests/python/test_memory.py --ignore=tests/python/test_package.py)
elseif(NOT N3P_SANITIZE)
  list(APPEND environment PYTHONMALLOC=debug)
endif()

add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest --quiet --capture=sys ${selection}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(python PROPERTIES ENVIRONMENT "${environment}")
