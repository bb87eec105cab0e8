# The benchmarks, and the solvers they compare with. Each of those is optional: the target
# peer::<name> exists if it was found, and linking it defines N3P_HAVE_<NAME>.

if(NOT N3P_WITH_FFTW OR NOT N3P_BUILD_COMMAND OR NOT N3P_TMGLIB)
  message(FATAL_ERROR "The benchmarks need the command, FFTW and LAPACK's matrix generator "
    "(Debian: libfftw3-dev libtmglib-dev).")
endif()

# add_peer(<name> <header> <library>... [FOLDER <folder under include/>] [OPTIONAL <library>...])
function(add_peer name header)
  cmake_parse_arguments(ARG "" "FOLDER" "OPTIONAL" ${ARGN})
  string(TOUPPER ${name} upper_name)
  find_path(N3P_${upper_name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARG_FOLDER})
  set(found ${N3P_${upper_name}_INCLUDE_DIR})
  set(libraries "")
  foreach(library IN LISTS ARG_UNPARSED_ARGUMENTS ARG_OPTIONAL)
    find_library(N3P_${library}_LIBRARY ${library})
    if(N3P_${library}_LIBRARY)
      list(APPEND libraries ${N3P_${library}_LIBRARY})
    elseif(NOT library IN_LIST ARG_OPTIONAL)
      set(found OFF)
    endif()
  endforeach()
  if(NOT found)
    message(STATUS "newton3p: did not find ${name}, so the benchmarks leave it out")
    return()
  endif()
  add_library(peer::${name} INTERFACE IMPORTED)
  target_include_directories(peer::${name} INTERFACE ${N3P_${upper_name}_INCLUDE_DIR})
  target_compile_definitions(peer::${name} INTERFACE N3P_HAVE_${upper_name})
  # OpenBLAS stands in for GSL's own, slower CBLAS.
  target_link_libraries(peer::${name} INTERFACE ${libraries} PkgConfig::N3P_LAPACK m)
endfunction()

add_peer(cminpack cminpack.h cminpack FOLDER cminpack-1)
add_peer(gsl gsl/gsl_multiroots.h gsl)
add_peer(kinsol kinsol/kinsol.h sundials_kinsol sundials_nvecserial OPTIONAL sundials_core)
add_peer(klu klu.h sundials_sunlinsolklu klu FOLDER suitesparse)

foreach(part peers speed methods robustness kappa sundials mpi)
  add_subdirectory(${part})
endforeach()
