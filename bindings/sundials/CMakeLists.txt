n3p_add_library(sundials SOURCES linear_solver.c LAYERS linear)

configure_file(sundials_build.h.in include/newton3p/sundials_build.h @ONLY)
set(headers ${CMAKE_CURRENT_SOURCE_DIR}/include ${CMAKE_CURRENT_BINARY_DIR}/include)
target_include_directories(n3p_sundials_objects PRIVATE ${headers})
target_include_directories(n3p_sundials_objects SYSTEM PRIVATE ${N3P_SUNDIALS_INCLUDE_DIR})
target_link_libraries(n3p_sundials_objects PRIVATE ${N3P_SUNDIALS_MPI})
foreach(target n3p_sundials n3p_sundials_static)
  target_include_directories(${target} INTERFACE "$<BUILD_INTERFACE:${headers}>")
endforeach()

# The library does not link SUNDIALS. It uses the program's own copy, static or shared, so that there
# is never a second one and an installation of ours does not depend on it.
get_target_property(options n3p_sundials LINK_OPTIONS)
if(options)
  list(REMOVE_ITEM options LINKER:--no-undefined)
  set_target_properties(n3p_sundials PROPERTIES LINK_OPTIONS "${options}")
endif()

if(N3P_INSTALL)
  include(GNUInstallDirs)
  install(FILES include/newton3p/sundials.h
    ${CMAKE_CURRENT_BINARY_DIR}/include/newton3p/sundials_build.h
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/newton3p)
endif()
