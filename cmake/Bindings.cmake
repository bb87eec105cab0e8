# Finds what the bindings need, and settles N3P_WITH_FORTRAN and N3P_WITH_SUNDIALS.

if(N3P_USE_FORTRAN)
  include(CheckLanguage)
  check_language(Fortran)
endif()
n3p_settle(N3P_WITH_FORTRAN N3P_USE_FORTRAN CMAKE_Fortran_COMPILER
  "a Fortran compiler (Debian: gfortran)" "the Fortran module is left out")
if(N3P_WITH_FORTRAN)
  enable_language(Fortran)
endif()

# n3p_configure_target() for Fortran. Callbacks have arguments that they need not use, and without
# -frecursive gfortran keeps large local variables in static memory, which threads would share.
function(n3p_configure_fortran_target target)
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${target}_modules)
  if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE -std=f2018 -ffree-line-length-100 -frecursive -Wall
      -Wextra -Wno-unused-dummy-argument $<$<BOOL:${N3P_WERROR}>:-Werror> ${N3P_SANITIZER_FLAGS})
  endif()
endfunction()

# SUNDIALS is found by its files: its own CMake package can demand PETSc, MPI and more.
set(sundials_found OFF)
if(N3P_USE_SUNDIALS)
  find_path(N3P_SUNDIALS_INCLUDE_DIR sundials/sundials_config.h)
endif()
if(N3P_USE_SUNDIALS AND N3P_SUNDIALS_INCLUDE_DIR)
  file(STRINGS ${N3P_SUNDIALS_INCLUDE_DIR}/sundials/sundials_config.h settings
    REGEX "^#define SUNDIALS_")
  foreach(setting VERSION_MAJOR VERSION_MINOR DOUBLE_PRECISION INT64_T MPI_ENABLED)
    set(N3P_SUNDIALS_${setting} 0)
    if(settings MATCHES "SUNDIALS_${setting} ([0-9]+)")
      set(N3P_SUNDIALS_${setting} ${CMAKE_MATCH_1})
    endif()
  endforeach()
  if(N3P_SUNDIALS_VERSION_MAJOR MATCHES "^[67]$" AND N3P_SUNDIALS_DOUBLE_PRECISION)
    set(sundials_found ON)
  endif()
  # From version 7, every header of an MPI build includes mpi.h.
  set(N3P_SUNDIALS_MPI "")
  if(sundials_found AND N3P_SUNDIALS_VERSION_MAJOR GREATER 6 AND N3P_SUNDIALS_MPI_ENABLED)
    find_package(MPI COMPONENTS C)
    set(sundials_found ${MPI_C_FOUND})
    set(N3P_SUNDIALS_MPI MPI::MPI_C)
  endif()
endif()
n3p_settle(N3P_WITH_SUNDIALS N3P_USE_SUNDIALS sundials_found
  "SUNDIALS 6 or 7 in double precision (Debian: libsundials-dev)" "its linear solver is left out")

# n3p_sundials_packages is KINSOL, CVODE and IDA, for our tests, example and benchmark.
if(N3P_WITH_SUNDIALS)
  cmake_path(GET N3P_SUNDIALS_INCLUDE_DIR PARENT_PATH prefix)
  set(parts kinsol cvode ida nvecserial)
  if(N3P_SUNDIALS_VERSION_MAJOR GREATER 6)
    list(APPEND parts core)
  endif()
  set(libraries "")
  foreach(part IN LISTS parts)
    find_library(N3P_sundials_${part}_LIBRARY sundials_${part}
      HINTS ${prefix} PATH_SUFFIXES lib lib64)
    list(APPEND libraries ${N3P_sundials_${part}_LIBRARY})
  endforeach()
  if(libraries MATCHES NOTFOUND)
    message(STATUS "newton3p: did not find all of KINSOL, CVODE and IDA, so their linear solver "
      "has no tests or example")
  else()
    add_library(n3p_sundials_packages INTERFACE IMPORTED)
    target_include_directories(n3p_sundials_packages INTERFACE ${N3P_SUNDIALS_INCLUDE_DIR})
    target_link_libraries(n3p_sundials_packages INTERFACE ${libraries} ${N3P_SUNDIALS_MPI} m)
  endif()
endif()

if(N3P_BUILD_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
endif()
