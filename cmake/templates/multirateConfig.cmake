# SPDX-License-Identifier: GPL-3.0-or-later

# Defines multirate::multirate, the C library.
include(${CMAKE_CURRENT_LIST_DIR}/multirateTargets.cmake)
