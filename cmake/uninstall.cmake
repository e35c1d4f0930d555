# SPDX-License-Identifier: GPL-3.0-or-later

# Removes the files in MANIFEST, Python's caches of them, and our own emptied folders.
cmake_policy(VERSION 3.19)
if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build tree: no ${MANIFEST}")
endif()

file(STRINGS "${MANIFEST}" files ENCODING UTF-8)
foreach(file IN LISTS files)
    set(file "$ENV{DESTDIR}${file}")
    message(STATUS "Removing: ${file}")
    get_filename_component(folder "${file}" DIRECTORY)
    get_filename_component(stem "${file}" NAME_WE)
    file(GLOB caches "${folder}/__pycache__/${stem}.*.pyc")
    execute_process(COMMAND ${CMAKE_COMMAND} -E rm -f "${file}" ${caches}
                    COMMAND_ERROR_IS_FATAL ANY)

    # rmdir takes only what is empty.
    set(folder "${folder}/__pycache__")
    while(folder MATCHES "multirate(/docs)?(/[^/]+)?(/__pycache__)?$"
          OR folder MATCHES "/gnuradio/multirate/_")
        execute_process(COMMAND rmdir "${folder}" ERROR_QUIET)
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()
