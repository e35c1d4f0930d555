# SPDX-License-Identifier: GPL-3.0-or-later

# The C library with its internal symbols in reach, for the tests and the benchmark.
add_library(multirate_objects OBJECT)
target_include_directories(multirate_objects PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_compile_definitions(multirate_objects PRIVATE MR_VERSION="${PROJECT_VERSION}")
target_compile_options(multirate_objects PRIVATE -Wpedantic -Wshadow -Wvla -ffp-contract=off)
# Clang objects to the complex integers in VOLK's header.
target_compile_options(multirate_objects PRIVATE -Wno-gnu-complex-integer)
target_link_libraries(multirate_objects PUBLIC
    ${FFTW_THREADS} PkgConfig::FFTW PkgConfig::VOLK Threads::Threads m)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS
     core/*.c design/*.c cost/*.c plan/*.c planner/*.c stream/*.c steering/*.c bank/*.c)
target_sources(multirate_objects PRIVATE ${sources})

# One source of the kernels, compiled for each instruction set that the target may have.
target_sources(multirate_objects PRIVATE
    kernels/kernels.c kernels/twiddles.c kernels/isa/generic.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
    target_sources(multirate_objects PRIVATE kernels/isa/avx2.c kernels/isa/avx512.c)
    set_source_files_properties(kernels/isa/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
    set_source_files_properties(kernels/isa/avx512.c PROPERTIES
        COMPILE_OPTIONS "-mavx512f;-mavx512dq;-mavx512vl;-mavx512bw;-mfma")
    # GCC would spend an instruction on each address that x86 can form for nothing.
    set_property(SOURCE kernels/isa/avx2.c kernels/isa/avx512.c APPEND PROPERTY
        COMPILE_OPTIONS "$<$<C_COMPILER_ID:GNU>:-fno-tree-slsr>")
    # It would also load a position as one vector just after storing its halves, and stall.
    target_compile_options(multirate_objects PRIVATE $<$<C_COMPILER_ID:GNU>:-mno-stv>)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    target_sources(multirate_objects PRIVATE kernels/isa/neon.c)
    # GCC's first scheduling pass hoists a whole pass's loads, and then spills the sums.
    set_source_files_properties(kernels/isa/neon.c PROPERTIES
        COMPILE_OPTIONS "$<$<C_COMPILER_ID:GNU>:-fno-schedule-insns>")
endif()

add_library(multirate SHARED)
target_link_libraries(multirate PRIVATE multirate_objects)
target_include_directories(multirate PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
multirate_install_library(multirate HEADERS multirate NAMESPACE multirate::
    DESCRIPTION "Sample-rate conversion in C")

if(ENABLE_GNURADIO)
    add_subdirectory(blocks)
endif()
if(ENABLE_TESTING)
    add_subdirectory(qa)
endif()
