# `cpack` in the build folder makes one .deb with the libraries, the headers and the command.

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/\\.git/" "^${PROJECT_SOURCE_DIR}/build")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_CONTACT "The newton3p contributors")
string(CONCAT CPACK_PACKAGE_DESCRIPTION
  "Solves dense nonlinear and linear systems to double accuracy with a\n"
  "half-precision factorization and iterative refinement.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# The pkg-config files and the static libraries need the development packages.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "liblapacke-dev, libopenblas-dev")
if(N3P_WITH_FFTW)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libfftw3-dev")
endif()

if(N3P_WITH_SUPERLU)
  # It is loaded on first use, so no tool finds the dependency.
  string(REGEX MATCH "^[0-9]+" superlu_release ${N3P_SUPERLU_VERSION})
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libsuperlu${superlu_release})
endif()

include(CPack)
