# SPDX-License-Identifier: GPL-3.0-or-later

# Someone else's project, which qa_install.py builds against an installed copy.
cmake_minimum_required(VERSION 3.19)
project(consumer C CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(multirate 1.0 REQUIRED)
add_executable(convert convert.c)
target_link_libraries(convert multirate::multirate)

find_package(gnuradio-multirate 1.0 REQUIRED)
add_executable(block block.cc)
target_link_libraries(block gnuradio::gnuradio-multirate)
