# Settles N3P_WITH_MPI, defines the word scalapack for USES, and sets N3P_MPIRUN.

set(scalapack_found OFF)
if(N3P_USE_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(N3P_USE_MPI AND MPI_C_FOUND)
  # Debian has a ScaLAPACK for each MPI, and the two do not mix.
  include(CheckSymbolExists)
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
  set(CMAKE_REQUIRED_QUIET ON)
  check_symbol_exists(OPEN_MPI mpi.h N3P_MPI_IS_OPEN_MPI)
  cmake_pop_check_state()
  set(flavour mpich)
  if(N3P_MPI_IS_OPEN_MPI)
    set(flavour openmpi)
  endif()
  find_library(N3P_SCALAPACK_LIBRARY NAMES scalapack-${flavour} scalapack)
  if(N3P_SCALAPACK_LIBRARY)
    set(scalapack_found ON)
  endif()
endif()
n3p_settle(N3P_WITH_MPI N3P_USE_MPI scalapack_found
  "MPI and ScaLAPACK (Debian: libscalapack-openmpi-dev)" "the MPI library is left out")

if(N3P_WITH_MPI)
  set(N3P_scalapack_TARGET newton3p_scalapack)
  add_library(newton3p_scalapack INTERFACE IMPORTED GLOBAL)
  target_link_libraries(newton3p_scalapack INTERFACE ${N3P_SCALAPACK_LIBRARY} MPI::MPI_C)
  set(N3P_scalapack_FLAGS ${N3P_SCALAPACK_LIBRARY} ${MPI_C_LIBRARIES})
endif()

# Our tests start their ranks with Open MPI's options, which hold them to this machine.
set(N3P_MPIRUN "")
if(N3P_WITH_MPI AND N3P_MPI_IS_OPEN_MPI AND MPIEXEC_EXECUTABLE)
  set(N3P_MPIRUN env MPIEXEC=${MPIEXEC_EXECUTABLE} bash ${PROJECT_SOURCE_DIR}/scripts/mpirun-here)
endif()
