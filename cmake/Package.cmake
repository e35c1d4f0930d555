# SPDX-License-Identifier: GPL-3.0-or-later

# The .deb that `cpack` makes. dpkg-shlibdeps adds the libraries that it needs.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "The gr-multirate project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "fast sample-rate conversion")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

if(CMAKE_CROSSCOMPILING)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS
        ${CMAKE_SYSROOT}/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE})
    set(CPACK_MULTIRATE_SYSROOT ${CMAKE_SYSROOT})
    set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian/sysroot_shlibs.cmake)
endif()

if(ENABLE_GNURADIO)
    set(CPACK_PACKAGE_DESCRIPTION
        "Decimators, interpolators and resamplers as GNU Radio blocks, a Python\npackage, a command and a C library.")
    set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
    set(python ${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
    math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
    string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
        gnuradio "python3 (>= ${python}~)" "python3 (<< ${Python_VERSION_MAJOR}.${next_minor})"
        python3-numpy python3-matplotlib python3-soundfile python3-tqdm)
    # Companion's window needs it, but Debian 12's gnuradio does not ask for it.
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0)
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-dask")
    set(CPACK_DEBIAN_PACKAGE_CONFLICTS libmultirate)
    set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/prerm)
    set(CPACK_PACKAGE_NAME gr-multirate)
    set(libraries libgnuradio-multirate libmultirate)
else()
    set(CPACK_PACKAGE_NAME libmultirate)
    set(CPACK_PACKAGE_DESCRIPTION "Decimators, interpolators and resamplers as a C library.")
    set(CPACK_DEBIAN_PACKAGE_SECTION libs)
    set(libraries libmultirate)
endif()

# CPack could write this file, but would warn of each module that has no soname.
list(TRANSFORM libraries APPEND
     " ${PROJECT_VERSION_MAJOR} ${CPACK_PACKAGE_NAME} (>= ${PROJECT_VERSION})\n")
file(WRITE ${PROJECT_BINARY_DIR}/packages/shlibs ${libraries})
list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/packages/shlibs)
include(CPack)
