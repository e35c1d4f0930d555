# SPDX-License-Identifier: GPL-3.0-or-later

# One launcher for the build tree and one to install: each knows its way to the package,
# and to the library that `run` preloads.
function(multirate_launcher folder packages libraries)
    configure_file(gr_multirate.in ${folder}/gr_multirate @ONLY)
endfunction()

multirate_relative_path(built ${PROJECT_BINARY_DIR}/apps ${MULTIRATE_PYTHON_ROOT})
multirate_launcher(${PROJECT_BINARY_DIR}/apps ${built} ../lib/blocks)

multirate_relative_path(installed ${CMAKE_INSTALL_BINDIR} ${MULTIRATE_PYTHON_DIR})
multirate_relative_path(libraries ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_LIBDIR})
multirate_launcher(${CMAKE_CURRENT_BINARY_DIR} ${installed} ${libraries})

install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_multirate TYPE BIN)
install(FILES gr_multirate.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
