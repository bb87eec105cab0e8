# Each way to get the library, tried from outside the checkout. Only `embedded` and `clang` compile
# it again.

include(GNUInstallDirs)

set(environment
  BUILD=${PROJECT_BINARY_DIR} CONFIG=$<CONFIG> VERSION=${PROJECT_VERSION} WERROR=${N3P_WERROR}
  BINDIR=${CMAKE_INSTALL_BINDIR} LIBDIR=${CMAKE_INSTALL_LIBDIR}
  CMAKE=${CMAKE_COMMAND} CC=${CMAKE_C_COMPILER} PKG_CONFIG=${PKG_CONFIG_EXECUTABLE})

set(fortran_compiler "")
if(N3P_WITH_FORTRAN)
  set(fortran_compiler ${CMAKE_Fortran_COMPILER})
endif()
set(sundials_libraries "")
if(TARGET n3p_sundials_packages AND NOT N3P_SUNDIALS_MPI)
  set(sundials_libraries
    "$<JOIN:$<FILTER:$<TARGET_PROPERTY:n3p_sundials_packages,INTERFACE_LINK_LIBRARIES>,INCLUDE,/>, >")
endif()
list(APPEND environment FC=${fortran_compiler} SUNDIALS_HEADERS=${N3P_SUNDIALS_INCLUDE_DIR}
  SUNDIALS_LIBRARIES=${sundials_libraries})

set(names bindings installed_files find_package pkg_config debian_package embedded clang scripts)
if(N3P_MPIRUN)
  list(APPEND names mpi)
  list(APPEND environment
    MPICC=${MPI_C_COMPILER} MPIEXEC=${MPIEXEC_EXECUTABLE} SCALAPACK=${N3P_SCALAPACK_LIBRARY})
endif()

foreach(name IN LISTS names)
  add_test(NAME packaging_${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh)
  set_tests_properties(packaging_${name} PROPERTIES
    ENVIRONMENT "${environment}" LABELS packaging SKIP_RETURN_CODE 77)
endforeach()
# Start the long ones first.
set_tests_properties(packaging_embedded packaging_clang PROPERTIES COST 100)

# Puts the consumer's sources where the lint sees them.
add_library(n3p_consumer_sources OBJECT consumer/linear.c consumer/newton3p.c consumer/problems.c)
n3p_configure_target(n3p_consumer_sources)
target_link_libraries(n3p_consumer_sources PRIVATE newton3p::problems)
