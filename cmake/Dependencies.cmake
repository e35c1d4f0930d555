# SPDX-License-Identifier: GPL-3.0-or-later
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
find_library(FFTW_DOUBLE_THREADS fftw3_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
find_library(FFTW_FLOAT_THREADS fftw3f_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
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

find_package(Gnuradio 3.10 REQUIRED)
find_package(pybind11 REQUIRED)
