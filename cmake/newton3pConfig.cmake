# find_package(newton3p [COMPONENTS linear newton3p problems fortran sundials mpi])
# defines newton3p::<component>, which is shared, and newton3p::<component>_static.

include("${CMAKE_CURRENT_LIST_DIR}/newton3pTargets.cmake")

foreach(_n3p_component IN LISTS newton3p_FIND_COMPONENTS)
  if(TARGET newton3p::${_n3p_component})
    set(newton3p_${_n3p_component}_FOUND TRUE)
  else()
    set(newton3p_${_n3p_component}_FOUND FALSE)
    if(newton3p_FIND_REQUIRED_${_n3p_component})
      set(newton3p_FOUND FALSE)
      string(CONCAT newton3p_NOT_FOUND_MESSAGE
        "This installation has no component \"${_n3p_component}\". The components are linear, "
        "newton3p and, if what they need was there when it was built, problems, fortran, "
        "sundials and mpi.")
    endif()
  endif()
endforeach()
unset(_n3p_component)
