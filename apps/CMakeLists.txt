# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(command)

set(examples ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/multirate)
file(GLOB flowgraphs CONFIGURE_DEPENDS *.grc)
install(FILES ${flowgraphs} DESTINATION ${examples})

# The installed script names the Python that has GNU Radio.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS fm_receiver.py)
file(READ fm_receiver.py script)
string(REPLACE "#!/usr/bin/env python3" "#!${PYTHON_EXECUTABLE}" script "${script}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/fm_receiver.py "${script}")
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/fm_receiver.py DESTINATION ${examples})
