# The extension of the Python package. pip builds it through pyproject.toml. In any other build,
# the folder python/ becomes a package that can be imported in place.

add_library(n3p_python MODULE
  extension/arrays.c extension/fsolve.c extension/linear.c extension/module.c
  extension/nonlinear.c extension/options.c extension/reports.c extension/session.c)
n3p_configure_target(n3p_python)
target_include_directories(n3p_python SYSTEM PRIVATE
  ${Python_INCLUDE_DIRS} ${Python_NumPy_INCLUDE_DIRS})
target_link_libraries(n3p_python PRIVATE newton3p::newton3p_static PkgConfig::N3P_LAPACK)
# The library's names stay inside, where another copy of it in the process cannot replace them.
target_link_options(n3p_python PRIVATE LINKER:--exclude-libs,ALL)

# One binary serves every Python from 3.11, but for those without a GIL, which have no stable ABI.
if(Python_SOABI MATCHES "^cpython-[0-9]+t")
  set(suffix .${Python_SOABI}.so)
else()
  set(suffix .abi3.so)
  target_compile_definitions(n3p_python PRIVATE Py_LIMITED_API=0x030B0000)
endif()

set(package ${PROJECT_BINARY_DIR}/python/newton3p)
set_target_properties(n3p_python PROPERTIES
  PREFIX "" OUTPUT_NAME _core SUFFIX ${suffix}
  C_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${package})

if(SKBUILD)
  install(TARGETS n3p_python DESTINATION newton3p)
else()
  file(MAKE_DIRECTORY ${package})
  file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/newton3p newton3p/*.py)
  foreach(module IN LISTS modules)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/newton3p/${module} ${package}/${module} SYMBOLIC)
  endforeach()
endif()
