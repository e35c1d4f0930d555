# SPDX-License-Identifier: GPL-3.0-or-later

# Companion's definitions are written into this folder of the build tree.
file(GLOB sources CONFIGURE_DEPENDS *.py definitions/*.py *.yml)
add_custom_command(OUTPUT written.stamp
    COMMAND ${MULTIRATE_RUN_WITH_KEYWORDS} ${CMAKE_CURRENT_SOURCE_DIR}/generate.py .
    COMMAND ${CMAKE_COMMAND} -E touch written.stamp
    DEPENDS ${sources} ${MULTIRATE_KEYWORDS} VERBATIM)
add_custom_target(grc_definitions ALL DEPENDS written.stamp)
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks
        FILES_MATCHING PATTERN *.yml PATTERN CMakeFiles EXCLUDE)
