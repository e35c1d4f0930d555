# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-multirate SHARED ${sources})
target_include_directories(gnuradio-multirate PRIVATE ..)
target_link_libraries(gnuradio-multirate
    PUBLIC multirate gnuradio::gnuradio-runtime
    PRIVATE Threads::Threads $<BUILD_INTERFACE:keywords>
            $<BUILD_INTERFACE:gnuradio::gnuradio-filter>)
target_compile_features(gnuradio-multirate PUBLIC cxx_std_17)
multirate_compile_by_folder(gnuradio-multirate)
# The samples go through the C library, so nothing here repays a slower compile.
target_compile_options(gnuradio-multirate PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(gnuradio-multirate PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
multirate_install_library(gnuradio-multirate HEADERS gnuradio/multirate NAMESPACE gnuradio::
    DESCRIPTION "Sample-rate conversion blocks for GNU Radio"
    REQUIRES gnuradio-runtime gmp spdlog multirate)
