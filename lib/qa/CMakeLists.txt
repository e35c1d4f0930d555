# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB tests CONFIGURE_DEPENDS qa_*.cc)
foreach(file IN LISTS tests)
    get_filename_component(name ${file} NAME_WE)
    if(NOT name MATCHES "^qa_blocks")
        multirate_add_cpp_test(${name} multirate_objects)
    elseif(ENABLE_GNURADIO)
        multirate_add_cpp_test(${name} gnuradio-multirate gnuradio::gnuradio-filter ${CMAKE_DL_LIBS})
        target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
endforeach()
if(ENABLE_GNURADIO)
    set_tests_properties(qa_blocks_work_thread PROPERTIES LABELS own_malloc)
    add_executable(stock_program stock_program.cc)
    target_link_libraries(stock_program PRIVATE gnuradio::gnuradio-blocks gnuradio::gnuradio-filter)
    target_compile_options(stock_program PRIVATE $<$<CONFIG:Release>:-O1>)
    add_library(buffer_probe MODULE buffer_probe.cc)
    target_link_libraries(buffer_probe PRIVATE gnuradio::gnuradio-runtime)
    target_compile_options(buffer_probe PRIVATE -O0)
endif()

foreach(function malloc calloc realloc aligned_alloc free volk_malloc volk_free
                 fftw_malloc fftw_free fftw_plan_dft_1d fftw_destroy_plan)
    target_link_options(qa_allocations PRIVATE LINKER:--wrap=${function})
endforeach()

add_subdirectory(fuzz)

foreach(name check_kernels check_bank_kernels)
    add_executable(${name} ${name}.c)
    target_link_libraries(${name} PRIVATE multirate_objects)
    add_test(NAME ${name} COMMAND ${name})
endforeach()

# The streams and banks again, on the instruction sets that a processor's best would hide.
foreach(name qa_bank qa_stream_reference qa_stream_edges qa_stream_tuning qa_stream_trim
             qa_stream_partitioned qa_stream_rounding qa_stream_silence)
    foreach(isa avx2 generic)
        add_test(NAME ${name}_${isa} COMMAND ${name})
        set_tests_properties(${name}_${isa} PROPERTIES ENVIRONMENT MULTIRATE_ISA=${isa} TIMEOUT 600)
    endforeach()
endforeach()
