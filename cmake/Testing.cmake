# SPDX-License-Identifier: GPL-3.0-or-later

# The Python package as it stands in the build tree: put this folder on PYTHONPATH.
set(MULTIRATE_PYTHON_ROOT ${PROJECT_BINARY_DIR}/python)

if(ENABLE_TESTING)
    find_package(Boost CONFIG REQUIRED COMPONENTS unit_test_framework)
endif()

# A Boost.Test program from NAME.cc, linked with the targets that follow.
function(multirate_add_cpp_test name)
    add_executable(${name} ${name}.cc)
    target_compile_definitions(${name} PRIVATE BOOST_TEST_DYN_LINK BOOST_TEST_MODULE=${name})
    target_link_libraries(${name} PRIVATE Boost::unit_test_framework ${ARGN})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endfunction()

# A pytest file, run against the build tree.
function(multirate_add_python_test file)
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME ${name} COMMAND ${PYTHON_EXECUTABLE} -B -m pytest -q -rs -p no:cacheprovider ${file})
    set(environment
        PYTHONPATH=${MULTIRATE_PYTHON_ROOT}:${PROJECT_SOURCE_DIR}/python/qa/support
        GRC_BLOCKS_PATH=${PROJECT_BINARY_DIR}/grc
        CMAKE=${CMAKE_COMMAND}
        CC=${CMAKE_C_COMPILER}
        CXX=${CMAKE_CXX_COMPILER}
        MULTIRATE_BUILD_DIR=${PROJECT_BINARY_DIR}
        MULTIRATE_RECORDINGS=${MULTIRATE_RECORDINGS}
        ${MULTIRATE_PYTHON_TEST_ENVIRONMENT})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600 LABELS python)
endfunction()
