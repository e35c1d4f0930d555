# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB tests CONFIGURE_DEPENDS qa_*.cc)
foreach(file IN LISTS tests)
    get_filename_component(name ${file} NAME_WE)
    if(NOT name MATCHES "^qa_blocks")
        multirate_add_cpp_test(${name} multirate_objects)
    elseif(ENABLE_GNURADIO)
        multirate_add_cpp_test(${name} gnuradio-multirate)
    endif()
endforeach()

foreach(function malloc calloc realloc aligned_alloc free volk_malloc volk_free
                 fftw_malloc fftw_free fftwf_malloc fftwf_free)
    target_link_options(qa_allocations PRIVATE LINKER:--wrap=${function})
endforeach()

add_subdirectory(fuzz)
