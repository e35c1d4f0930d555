# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(command)

set(examples ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/multirate)
file(GLOB flowgraphs CONFIGURE_DEPENDS *.grc)
install(FILES ${flowgraphs} DESTINATION ${examples})

# An installed script names the Python that has GNU Radio.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scripts})
foreach(name IN LISTS scripts)
    file(READ ${name} script)
    string(REPLACE "#!/usr/bin/env python3" "#!${PYTHON_EXECUTABLE}" script "${script}")
    file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/${name} "${script}")
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/${name} DESTINATION ${examples})
endforeach()
