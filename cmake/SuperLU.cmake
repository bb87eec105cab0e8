# Settles N3P_WITH_SUPERLU, and defines the word superlu for USES. Unless N3P_LINK_SUPERLU is on,
# only its headers are used here, and the library loads it when a program first needs it.

set(N3P_SUPERLU_USABLE OFF)
if(N3P_USE_SUPERLU)
  pkg_check_modules(N3P_SUPERLU QUIET IMPORTED_TARGET superlu>=5.2)
endif()
if(N3P_USE_SUPERLU AND N3P_SUPERLU_FOUND)
  include(CheckCSourceCompiles)
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_FLAGS -w)
  set(CMAKE_REQUIRED_INCLUDES ${N3P_SUPERLU_INCLUDE_DIRS})
  check_c_source_compiles([[
    #include <slu_ddefs.h>
    int main(void) { _Static_assert(sizeof(int_t) == sizeof(int), ""); return 0; }
    ]] N3P_SUPERLU_COUNTS_IN_INT)
  cmake_pop_check_state()
  set(N3P_SUPERLU_USABLE ${N3P_SUPERLU_COUNTS_IN_INT})
endif()
n3p_settle(N3P_WITH_SUPERLU N3P_USE_SUPERLU N3P_SUPERLU_USABLE
  "SuperLU with 32-bit indices (Debian: libsuperlu-dev)" "sparse matrices cannot be factored")

if(N3P_WITH_SUPERLU)
  set(N3P_superlu_TARGET newton3p_superlu)
  add_library(newton3p_superlu INTERFACE IMPORTED GLOBAL)
  target_include_directories(newton3p_superlu INTERFACE ${N3P_SUPERLU_INCLUDE_DIRS})
  target_compile_definitions(newton3p_superlu INTERFACE N3P_WITH_SUPERLU)
  # A static SuperLU cannot be loaded.
  if(N3P_LINK_SUPERLU OR N3P_SUPERLU_LINK_LIBRARIES MATCHES "superlu\\.a")
    target_compile_definitions(newton3p_superlu INTERFACE N3P_LINK_SUPERLU)
    target_link_libraries(newton3p_superlu INTERFACE ${N3P_SUPERLU_LINK_LIBRARIES})
    set(N3P_superlu_FLAGS ${N3P_SUPERLU_LDFLAGS})
  else()
    target_compile_definitions(newton3p_superlu INTERFACE
      N3P_SUPERLU_FOLDER="${N3P_SUPERLU_LIBDIR}")
    target_link_libraries(newton3p_superlu INTERFACE ${CMAKE_DL_LIBS})
    list(TRANSFORM CMAKE_DL_LIBS PREPEND -l OUTPUT_VARIABLE N3P_superlu_FLAGS)
  endif()
endif()
