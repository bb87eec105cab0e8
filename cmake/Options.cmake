# What the user can choose. Inside another project, the default is the libraries alone.

if(PROJECT_IS_TOP_LEVEL)
  set(tests_default AUTO)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
else()
  set(tests_default OFF)
  # A parent that names no build type should still get optimized kernels. This stays in our folder.
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_C_FLAGS MATCHES "-O")
    string(APPEND CMAKE_C_FLAGS " ${CMAKE_C_FLAGS_RELEASE}")
  endif()
endif()

set(bindings_default OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CROSSCOMPILING AND NOT SKBUILD)
  set(bindings_default AUTO)
endif()

# An option that is ON, OFF, or AUTO for "on if what it needs is there".
function(n3p_auto_option name help default)
  if(NOT DEFINED ${name})
    set(${name} ${default} CACHE STRING "${help} (ON, OFF or AUTO)")
    set_property(CACHE ${name} PROPERTY STRINGS AUTO ON OFF)
  endif()
endfunction()

n3p_auto_option(N3P_USE_OPENMP "Run the kernels on several threads" AUTO)
n3p_auto_option(N3P_USE_FFTW "Build the problems library, which links FFTW" AUTO)
n3p_auto_option(N3P_USE_ZLIB "Let the command read gzip files" AUTO)
n3p_auto_option(N3P_USE_FORTRAN "Build the Fortran module" ${bindings_default})
n3p_auto_option(N3P_USE_SUNDIALS "Build the linear solver for SUNDIALS" ${bindings_default})
n3p_auto_option(N3P_USE_SUPERLU "Factor sparse matrices, with SuperLU" AUTO)
option(N3P_LINK_SUPERLU "Link SuperLU, instead of loading it on first use" OFF)
n3p_auto_option(N3P_USE_MPI "Build the library for MPI and ScaLAPACK" ${bindings_default})
n3p_auto_option(N3P_BUILD_TESTS "Build the tests" ${tests_default})
option(N3P_BUILD_COMMAND "Build the newton3p command, which needs FFTW" ${PROJECT_IS_TOP_LEVEL})
option(N3P_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(N3P_BUILD_BENCHMARKS "Build the benchmarks, which need FFTW" OFF)
option(N3P_BUILD_PYTHON "Build the Python extension, which needs NumPy's headers" OFF)
option(N3P_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(N3P_WERROR "Treat compiler warnings as errors" OFF)
set(N3P_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=, such as address,undefined")

# Another project builds only the libraries that it links, unless it installs them all.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT (N3P_INSTALL OR N3P_BUILD_COMMAND OR N3P_BUILD_EXAMPLES
    OR N3P_BUILD_TESTS OR N3P_BUILD_BENCHMARKS))
  set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL ON)
endif()
