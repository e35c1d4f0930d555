# SPDX-License-Identifier: GPL-3.0-or-later

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter)
find_library(LIQUID_LIBRARY liquid REQUIRED)
find_library(ZITA_LIBRARY zita-resampler REQUIRED)
pkg_check_modules(SOXR REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(FFTWF REQUIRED IMPORTED_TARGET fftw3f)

add_library(benchmark MODULE EXCLUDE_FROM_ALL
    banks.cc converter.cc fft_blocks.cc ours.cc peak.c peers.cc trimmed.cc)
target_link_libraries(benchmark PRIVATE
    multirate_objects gnuradio-multirate gnuradio::gnuradio-filter ${LIQUID_LIBRARY}
    PkgConfig::SOXR ${ZITA_LIBRARY} PkgConfig::FFTWF)
# The process holds libmultirate too, with the same names.
target_link_options(benchmark PRIVATE LINKER:-Bsymbolic)
set_source_files_properties(peak.c PROPERTIES COMPILE_OPTIONS "-O3;-ffp-contract=fast")
set_target_properties(benchmark PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)

pybind11_add_module(paced_devices EXCLUDE_FROM_ALL NO_EXTRAS paced.cc)
target_compile_definitions(paced_devices PRIVATE ${MULTIRATE_PYBIND11_ABI})
target_link_libraries(paced_devices PRIVATE gnuradio::gnuradio-runtime)
set_target_properties(paced_devices PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
