# Every enumerator and numeric macro of the headers becomes a parameter.
set(constants "")
foreach(name status linear sparse newton anderson)
  set(header ${PROJECT_SOURCE_DIR}/include/newton3p/${name}.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(REGEX REPLACE "/\\*([^*]|\\*+[^*/])*\\*+/" "" text "${text}")
  string(REGEX MATCHALL "N3P_[A-Z0-9_]+ (= )?([0-9]+|SIZE_MAX)" definitions "${text}")
  foreach(definition IN LISTS definitions)
    string(REGEX REPLACE " (= )?" " = " definition "${definition}")
    if(definition MATCHES "(.*)SIZE_MAX")
      string(APPEND constants "integer(c_size_t), parameter :: ${CMAKE_MATCH_1}-1\n")
    else()
      string(APPEND constants "integer(c_int), parameter :: ${definition}\n")
    endif()
  endforeach()
endforeach()
file(CONFIGURE OUTPUT constants.inc CONTENT "${constants}")

set(sources bridge.f90 examination.f90 handle.f90 linear_f32.f90 linear_f64.f90 newton3p.f90
  nonlinear.f90 operator.f90 pattern.f90 problem.f90 text.f90 types.f90)
include(GNUInstallDirs)
set(installed_modules ${CMAKE_INSTALL_INCLUDEDIR}/newton3p/fortran)

add_library(n3p_fortran SHARED ${sources})
add_library(n3p_fortran_static STATIC ${sources})
foreach(suffix "" _static)
  set(target n3p_fortran${suffix})
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules${suffix})
  add_library(newton3p::fortran${suffix} ALIAS ${target})
  n3p_configure_fortran_target(${target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME newton3p-fortran
    EXPORT_NAME fortran${suffix} Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}
    INTERFACE $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${installed_modules}>)
  target_link_libraries(${target} PUBLIC n3p_newton3p${suffix})
endforeach()
set_target_properties(n3p_fortran PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} N3P_LAYERS newton3p N3P_USES "")
set_property(GLOBAL APPEND PROPERTY N3P_LIBRARIES fortran)

if(N3P_INSTALL)
  install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/modules/ DESTINATION ${installed_modules}
    FILES_MATCHING PATTERN *.mod)
endif()
