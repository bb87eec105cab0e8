# How this project declares its libraries, programs and tests.

set(N3P_WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
  -Wmissing-prototypes -Wcast-qual -Wvla -Wformat=2 -Wundef)
if(CMAKE_C_COMPILER_ID MATCHES "Clang")
  # Unrolling is a hint, which clang declines in a loop that may end early.
  list(APPEND N3P_WARNINGS -Wno-pass-failed)
endif()
if(N3P_WERROR)
  list(APPEND N3P_WARNINGS -Werror)
endif()

set(N3P_SANITIZER_FLAGS "")
if(N3P_SANITIZE)
  set(N3P_SANITIZER_FLAGS
    -fsanitize=${N3P_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
endif()

# The language level, warnings and sanitizers of every target.
function(n3p_configure_target target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
  target_compile_definitions(${target} PRIVATE _DEFAULT_SOURCE)
  # Error-free transformations and strict arithmetic need every rounding as written, whatever
  # flags a parent project sets.
  target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off
    ${N3P_WARNINGS} ${N3P_SANITIZER_FLAGS})
  target_link_options(${target} PRIVATE ${N3P_SANITIZER_FLAGS})
endfunction()

# n3p_compile(<target> SOURCES ... [USES ...]) makes objects that export only what N3P_API marks.
function(n3p_compile objects)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_library(${objects} OBJECT ${ARG_SOURCES})
  n3p_configure_target(${objects})
  set_target_properties(${objects} PROPERTIES
    POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_include_directories(${objects} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  foreach(use IN LISTS ARG_USES)
    target_link_libraries(${objects} PRIVATE ${N3P_${use}_TARGET})
  endforeach()
  if(openmp IN_LIST ARG_USES AND NOT N3P_WITH_OPENMP)
    # Keeps the simd pragmas and ignores the rest, with no runtime library.
    target_compile_options(${objects} PRIVATE -fopenmp-simd -Wno-unknown-pragmas)
  endif()
endfunction()

# n3p_add_part(<name> SOURCES ... [USES ...]) compiles private code that several libraries need.
# The lowest of them HOLDS it. One above it BORROWS it: the shared library takes a hidden copy of
# the files that it calls, and the static library finds them in the layer below.
function(n3p_add_part name)
  n3p_compile(n3p_${name}_objects ${ARGN})
  add_library(n3p_${name}_archive STATIC $<TARGET_OBJECTS:n3p_${name}_objects>)
  set_target_properties(n3p_${name}_archive PROPERTIES
    ARCHIVE_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# n3p_add_library(<name> SOURCES ... [LAYERS <name>...] [HOLDS <part>...] [BORROWS <part>...]
#                 [USES lapack|openmp|fftw|threads...])
# compiles the sources once, as n3p_<name>_objects, and makes of them the shared newton3p::<name>
# and the static newton3p::<name>_static. LAYERS are the libraries of ours that it stands on.
function(n3p_add_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LAYERS;HOLDS;BORROWS;USES" ${ARGN})
  set(objects n3p_${name}_objects)
  set(dependencies "")
  set(flags "")
  foreach(use IN LISTS ARG_USES)
    list(APPEND dependencies ${N3P_${use}_TARGET})
    list(APPEND flags ${N3P_${use}_FLAGS})
  endforeach()

  n3p_compile(${objects} SOURCES ${ARG_SOURCES} USES ${ARG_USES})
  set(contents $<TARGET_OBJECTS:${objects}>)
  foreach(part IN LISTS ARG_HOLDS)
    list(APPEND contents $<TARGET_OBJECTS:n3p_${part}_objects>)
  endforeach()

  n3p_file_name(file_name ${name})
  add_library(n3p_${name} SHARED ${contents})
  add_library(n3p_${name}_static STATIC ${contents})
  foreach(part IN LISTS ARG_BORROWS)
    target_link_libraries(n3p_${name} PRIVATE $<BUILD_INTERFACE:n3p_${part}_archive>)
  endforeach()
  foreach(suffix "" _static)
    set(target n3p_${name}${suffix})
    add_library(newton3p::${name}${suffix} ALIAS ${target})
    set_target_properties(${target} PROPERTIES
      OUTPUT_NAME ${file_name} EXPORT_NAME ${name}${suffix})
    target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
    target_link_options(${target} PUBLIC ${N3P_SANITIZER_FLAGS})
    foreach(layer IN LISTS ARG_LAYERS)
      target_link_libraries(${target} PUBLIC n3p_${layer}${suffix})
    endforeach()
    foreach(dependency IN LISTS dependencies)
      target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:${dependency}>)
    endforeach()
    target_link_libraries(${target} PUBLIC m)
  endforeach()
  foreach(flag IN LISTS flags)
    target_link_libraries(n3p_${name}_static INTERFACE $<INSTALL_INTERFACE:${flag}>)
  endforeach()

  set_target_properties(n3p_${name} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
    N3P_LAYERS "${ARG_LAYERS}" N3P_USES "${ARG_USES}")
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
    set_target_properties(n3p_${name} PROPERTIES LINK_DEPENDS ${exports})
    target_link_options(n3p_${name} PRIVATE LINKER:--version-script=${exports})
    if(NOT N3P_SANITIZE)
      target_link_options(n3p_${name} PRIVATE LINKER:--no-undefined)
    endif()
  endif()
  set_property(GLOBAL APPEND PROPERTY N3P_LIBRARIES ${name})
endfunction()

# The name of a library's files and of its pkg-config module.
function(n3p_file_name result name)
  if(name STREQUAL "newton3p")
    set(${result} newton3p PARENT_SCOPE)
  else()
    set(${result} newton3p-${name} PARENT_SCOPE)
  endif()
endfunction()

# n3p_add_test(<name> SOURCES ... [LIBRARIES ...] [LARGE] [COUNT_ALLOCATIONS])
# A LARGE test works at full size, starts early and is left out of sanitizer builds.
# COUNT_ALLOCATIONS routes malloc through tests/support/allocations.c, and needs the static
# libraries.
function(n3p_add_test name)
  cmake_parse_arguments(ARG "LARGE;COUNT_ALLOCATIONS" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(test_${name} ${ARG_SOURCES})
  n3p_configure_target(test_${name})
  set_target_properties(test_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(test_${name} PRIVATE ${ARG_LIBRARIES} PkgConfig::N3P_CMOCKA m)
  if(ARG_COUNT_ALLOCATIONS)
    target_sources(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests/support/allocations.c)
    target_link_options(test_${name} PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=free)
  endif()
  add_test(NAME ${name} COMMAND test_${name})
  if(ARG_LARGE)
    set_tests_properties(${name} PROPERTIES LABELS large COST 50)
    if(N3P_SANITIZE)
      set_target_properties(test_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
      set_tests_properties(${name} PROPERTIES DISABLED ON)
    endif()
  endif()
endfunction()
