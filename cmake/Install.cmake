# SPDX-License-Identifier: GPL-3.0-or-later

# Every destination and run path is relative, so an install stays inside its prefix and
# can be moved as a whole.
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_RPATH $ORIGIN)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

set(MULTIRATE_PYTHON_DIR "" CACHE STRING
    "Where gnuradio/multirate goes, under the prefix; by default, where Python looks")
if(ENABLE_GNURADIO AND NOT MULTIRATE_PYTHON_DIR)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -E ${CMAKE_CURRENT_LIST_DIR}/search_paths.py
                folder ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE MULTIRATE_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE
        COMMAND_ERROR_IS_FATAL ANY)
endif()

# The way from one folder to another, each absolute or under the prefix.
function(multirate_relative_path result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} ${path} PARENT_SCOPE)
endfunction()

# Installs the library NAME with its headers, its CMake package and its pkg-config file.
function(multirate_install_library name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADERS;NAMESPACE;DESCRIPTION" "REQUIRES")
    set(templates ${PROJECT_SOURCE_DIR}/cmake/templates)
    set(generated ${PROJECT_BINARY_DIR}/packages/${name})

    set_target_properties(${name} PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
    install(TARGETS ${name} EXPORT ${name})
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/${arg_HEADERS}/
            DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${arg_HEADERS}
            FILES_MATCHING PATTERN *.h)

    set(package ${CMAKE_INSTALL_LIBDIR}/cmake/${name})
    write_basic_package_version_file(${generated}ConfigVersion.cmake
                                     COMPATIBILITY SameMajorVersion)
    install(EXPORT ${name} NAMESPACE ${arg_NAMESPACE} FILE ${name}Targets.cmake
            DESTINATION ${package})
    install(FILES ${templates}/${name}Config.cmake ${generated}ConfigVersion.cmake
            DESTINATION ${package})

    set(pkgconfig ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
    multirate_relative_path(includedir ${pkgconfig} ${CMAKE_INSTALL_INCLUDEDIR})
    list(JOIN arg_REQUIRES " " requires)
    configure_file(${templates}/library.pc.in ${generated}.pc @ONLY)
    install(FILES ${generated}.pc DESTINATION ${pkgconfig})
endfunction()

# Ends the install by saying what, if anything, the user must set. Call it last.
function(multirate_install_advice)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/templates/advice.cmake.in
                   ${PROJECT_BINARY_DIR}/advice.cmake @ONLY)
    install(SCRIPT ${PROJECT_BINARY_DIR}/advice.cmake)
endfunction()

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake
    VERBATIM)
