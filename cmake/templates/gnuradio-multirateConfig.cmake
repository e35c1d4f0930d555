# SPDX-License-Identifier: GPL-3.0-or-later

# Defines gnuradio::gnuradio-multirate, the blocks.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10)
find_dependency(multirate HINTS ${CMAKE_CURRENT_LIST_DIR}/../multirate)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-multirateTargets.cmake)
