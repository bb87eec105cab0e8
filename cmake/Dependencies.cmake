# Finds what the project links, and settles N3P_WITH_OPENMP, N3P_WITH_FFTW and N3P_WITH_TESTS.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

pkg_check_modules(N3P_LAPACK QUIET IMPORTED_TARGET lapacke openblas)
if(NOT N3P_LAPACK_FOUND)
  message(FATAL_ERROR
    "newton3p needs LAPACKE and OpenBLAS, and pkg-config does not find both. Install them "
    "(Debian: liblapacke-dev libopenblas-dev), or add their prefix to CMAKE_PREFIX_PATH.")
endif()

# Sets <result> to whether the ON/OFF/AUTO <option> takes effect, given the variable <found>.
function(n3p_settle result option found needs consequence)
  string(TOUPPER "${${option}}" choice)
  set(${result} OFF PARENT_SCOPE)
  if(choice AND ${found})
    set(${result} ON PARENT_SCOPE)
  elseif(choice STREQUAL "AUTO")
    message(STATUS "newton3p: did not find ${needs}, so ${consequence}")
  elseif(choice)
    message(FATAL_ERROR "${option} needs ${needs}. Install that, or pass -D${option}=OFF.")
  endif()
endfunction()

if(N3P_USE_OPENMP)
  find_package(OpenMP COMPONENTS C)
endif()
n3p_settle(N3P_WITH_OPENMP N3P_USE_OPENMP OpenMP_C_FOUND
  "OpenMP (for clang on Debian: libomp-dev)" "the kernels will run on one thread")
set(OpenMP_C_FOUND ${N3P_WITH_OPENMP})

if(N3P_USE_FFTW)
  pkg_check_modules(N3P_FFTW QUIET IMPORTED_TARGET fftw3)
endif()
n3p_settle(N3P_WITH_FFTW N3P_USE_FFTW N3P_FFTW_FOUND
  "FFTW (Debian: libfftw3-dev)" "the problems library and the command are left out")

if(N3P_BUILD_COMMAND AND N3P_WITH_FFTW)
  if(N3P_USE_ZLIB)
    pkg_check_modules(N3P_ZLIB QUIET IMPORTED_TARGET zlib)
  endif()
  n3p_settle(N3P_WITH_ZLIB N3P_USE_ZLIB N3P_ZLIB_FOUND
    "zlib (Debian: zlib1g-dev)" "the command will not read gzip files")
endif()

include(${CMAKE_CURRENT_LIST_DIR}/SuperLU.cmake)

set(N3P_TEST_LIBRARIES_FOUND OFF)
if(N3P_BUILD_TESTS OR N3P_BUILD_BENCHMARKS)
  find_library(N3P_TMGLIB tmglib HINTS ${N3P_LAPACK_LIBRARY_DIRS})
endif()
if(N3P_BUILD_TESTS)
  pkg_check_modules(N3P_CMOCKA QUIET IMPORTED_TARGET cmocka)
  if(N3P_CMOCKA_FOUND AND N3P_TMGLIB)
    set(N3P_TEST_LIBRARIES_FOUND ON)
  endif()
endif()
n3p_settle(N3P_WITH_TESTS N3P_BUILD_TESTS N3P_TEST_LIBRARIES_FOUND
  "cmocka and LAPACK's matrix generator (Debian: libcmocka-dev libtmglib-dev)"
  "the tests are left out")

# For each word after USES in n3p_add_library: the target to link in this build, and the flags and
# pkg-config modules for whoever links the installed static library. Flags, unlike targets such as
# OpenMP::OpenMP_C, serve a project that has not enabled C.
set(N3P_lapack_TARGET PkgConfig::N3P_LAPACK)
set(N3P_lapack_FLAGS ${N3P_LAPACK_LDFLAGS})
set(N3P_lapack_MODULES lapacke openblas)

set(N3P_fftw_TARGET PkgConfig::N3P_FFTW)
set(N3P_fftw_FLAGS ${N3P_FFTW_LDFLAGS})
set(N3P_fftw_MODULES fftw3)

set(N3P_threads_TARGET Threads::Threads)
set(N3P_threads_FLAGS -lpthread)

if(N3P_WITH_OPENMP)
  set(N3P_openmp_TARGET OpenMP::OpenMP_C)
  foreach(library IN LISTS OpenMP_C_LIB_NAMES)
    # Every compiler finds gcc's runtime, and naming its folder would tie users to one gcc release.
    if(NOT library MATCHES "^(gomp|pthread)$")
      cmake_path(GET OpenMP_${library}_LIBRARY PARENT_PATH folder)
      list(APPEND N3P_openmp_FLAGS -L${folder})
    endif()
    list(APPEND N3P_openmp_FLAGS -l${library})
  endforeach()
endif()
