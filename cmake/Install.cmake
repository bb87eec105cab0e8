# Install rules. Nothing installed names the prefix, so the tree can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/newton3p)
set(generated ${PROJECT_BINARY_DIR}/package)

# Lets an installed target find our libraries, and an OpenBLAS or FFTW outside the loader's path.
function(n3p_set_install_rpath target folder)
  file(RELATIVE_PATH to_libraries ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
  set(origin $ORIGIN)
  if(APPLE)
    set(origin @loader_path)
  endif()
  set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH ${origin}/${to_libraries})
  if(NOT DEFINED CMAKE_INSTALL_RPATH_USE_LINK_PATH)
    set_property(TARGET ${target} PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)
  endif()
endfunction()

function(n3p_install_pkg_config name)
  set(description_linear "Linear solves by mixed-precision iterative refinement")
  set(description_newton3p "Newton's method in three precisions")
  set(description_problems "Test problems for newton3p (links FFTW)")
  set(description_sundials "newton3p as a dense linear solver for SUNDIALS")
  set(description_fortran "The Fortran module of newton3p")
  set(description ${description_${name}})

  set(requires "")
  get_target_property(layers n3p_${name} N3P_LAYERS)
  foreach(layer IN LISTS layers)
    n3p_file_name(module ${layer})
    list(APPEND requires "${module} = ${PROJECT_VERSION}")
  endforeach()
  set(requires_private "")
  set(libs_private "")
  get_target_property(uses n3p_${name} N3P_USES)
  foreach(use IN LISTS uses)
    if(N3P_${use}_MODULES)
      list(APPEND requires_private ${N3P_${use}_MODULES})
    else()
      list(APPEND libs_private ${N3P_${use}_FLAGS})
    endif()
  endforeach()
  list(JOIN requires ", " requires)
  list(JOIN requires_private ", " requires_private)
  list(JOIN libs_private " " libs_private)

  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  if(name STREQUAL "fortran")
    string(APPEND to_headers /newton3p/fortran)
  endif()
  n3p_file_name(module ${name})
  configure_file(${PROJECT_SOURCE_DIR}/cmake/module.pc.in ${generated}/${module}.pc @ONLY)
  install(FILES ${generated}/${module}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

get_property(libraries GLOBAL PROPERTY N3P_LIBRARIES)
foreach(name IN LISTS libraries)
  n3p_set_install_rpath(n3p_${name} ${CMAKE_INSTALL_FULL_LIBDIR})
  install(TARGETS n3p_${name} n3p_${name}_static EXPORT newton3p
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  n3p_install_pkg_config(${name})
endforeach()

if(TARGET newton3p_cli)
  n3p_set_install_rpath(newton3p_cli ${CMAKE_INSTALL_FULL_BINDIR})
  install(TARGETS newton3p_cli)
endif()

set(left_out "")
if(NOT N3P_WITH_FFTW)
  set(left_out PATTERN problems.h EXCLUDE)
endif()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/newton3p TYPE INCLUDE ${left_out})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/newton3p)

install(EXPORT newton3p NAMESPACE newton3p:: FILE newton3pTargets.cmake
  DESTINATION ${package_folder})
write_basic_package_version_file(${generated}/newton3pConfigVersion.cmake
  COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/newton3pConfig.cmake
  ${generated}/newton3pConfigVersion.cmake DESTINATION ${package_folder})
