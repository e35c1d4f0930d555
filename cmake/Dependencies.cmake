# SPDX-License-Identifier: GPL-3.0-or-later

# Boost describes itself to CMake, whose own module for it is on the way out.
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_library(FFTW_THREADS fftw3_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
pkg_check_modules(VOLK REQUIRED IMPORTED_TARGET volk)

if(NOT ENABLE_GNURADIO)
    return()
endif()

# The first python3 on PATH is often not the one that has GNU Radio.
if(NOT PYTHON_EXECUTABLE)
    string(REPLACE ":" ";" folders "$ENV{PATH}:/usr/local/bin:/usr/bin")
    foreach(folder IN LISTS folders)
        execute_process(COMMAND ${folder}/python3 -c "import gnuradio.gr"
                        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(NOT failed)
            set(PYTHON_EXECUTABLE ${folder}/python3
                CACHE FILEPATH "The Python that imports gnuradio.gr" FORCE)
            break()
        endif()
    endforeach()
endif()
if(NOT PYTHON_EXECUTABLE)
    message(FATAL_ERROR "No python3 on PATH imports gnuradio.gr. Install GNU Radio 3.10, "
                        "set PYTHON_EXECUTABLE, or pass -DENABLE_GNURADIO=OFF.")
endif()

set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module
             OPTIONAL_COMPONENTS Development.Embed)
find_package(pybind11 REQUIRED)

# GNU Radio would look for a Python of its own choice, with modules that CMake is dropping.
set(ENABLE_PYTHON OFF CACHE INTERNAL "")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter)

# Our modules are named and built as GNU Radio's own is: in a cross build, the target's.
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "from gnuradio.gr import gr_python; print(gr_python.__file__)"
    OUTPUT_VARIABLE module OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
if(CMAKE_CROSSCOMPILING)
    get_filename_component(folder ${module} DIRECTORY)
    file(GLOB module ${CMAKE_SYSROOT}${folder}/gr_python.*.so)
endif()
get_filename_component(MULTIRATE_MODULE_SUFFIX ${module} EXT)

# pybind11 2 shares classes only among modules that name the same compiler, though GCC and
# Clang have one ABI.
file(STRINGS ${module} name REGEX "__pybind11_internals_v" LIMIT_COUNT 1)
if(name MATCHES "_v[0-9]+(_[a-z]+)_libstdcpp(_cxxabi[0-9]+)__")
    set(MULTIRATE_PYBIND11_ABI
        PYBIND11_COMPILER_TYPE="${CMAKE_MATCH_1}" PYBIND11_BUILD_ABI="${CMAKE_MATCH_2}")
endif()
