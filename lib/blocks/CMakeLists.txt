# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX /stock/preload/[^/]*$)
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

# What stands in for GNU Radio's own functions: to preload, and to link into a program.
add_library(gnuradio-multirate-preload MODULE stock/preload/interpose.cc)
add_library(gnuradio-multirate-accelerate STATIC stock/preload/interpose.cc stock/preload/linked.cc)
foreach(target gnuradio-multirate-preload gnuradio-multirate-accelerate)
    target_include_directories(${target} PRIVATE .. ${PROJECT_SOURCE_DIR}/include)
    target_compile_definitions(${target} PRIVATE
        MR_GNURADIO_RUNTIME="$<TARGET_SONAME_FILE_NAME:gnuradio::gnuradio-runtime>"
        MR_BLOCKS_LIBRARY="$<TARGET_SONAME_FILE_NAME:gnuradio-multirate>")
    target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS})
endforeach()
set_source_files_properties(stock/preload/interpose.cc PROPERTIES
    COMPILE_OPTIONS "-fno-exceptions;-fasynchronous-unwind-tables;-fno-sanitize=all")
target_link_options(gnuradio-multirate-preload PRIVATE LINKER:--as-needed LINKER:-Bsymbolic -fno-sanitize=all)
set_target_properties(gnuradio-multirate-preload PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY gr-multirate BUILD_RPATH $ORIGIN/.. INSTALL_RPATH $ORIGIN/..)
install(TARGETS gnuradio-multirate-preload DESTINATION ${CMAKE_INSTALL_LIBDIR}/gr-multirate)
target_link_libraries(gnuradio-multirate-accelerate PUBLIC gnuradio-multirate)
install(TARGETS gnuradio-multirate-accelerate EXPORT gnuradio-multirate)
