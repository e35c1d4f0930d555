# SPDX-License-Identifier: GPL-3.0-or-later

set(package ${MULTIRATE_PYTHON_ROOT}/gnuradio/multirate)
set(installed ${MULTIRATE_PYTHON_DIR}/gnuradio/multirate)
multirate_relative_path(libraries ${installed} ${CMAKE_INSTALL_LIBDIR})

# Links, so that an edit to a Python file needs no rebuild.
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/multirate
     multirate/*.py multirate/*.pyi multirate/py.typed)
list(REMOVE_ITEM modules _blocks.pyi)
foreach(module IN LISTS modules)
    get_filename_component(folder ${package}/${module} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/multirate/${module} ${package}/${module} SYMBOLIC)
    get_filename_component(folder ${installed}/${module} DIRECTORY)
    install(FILES multirate/${module} DESTINATION ${folder})
endforeach()

multirate_expand_keywords(blocks_stub
    ${CMAKE_CURRENT_SOURCE_DIR}/multirate/_blocks.pyi ${CMAKE_CURRENT_BINARY_DIR}/stubs/_blocks.pyi)
file(CREATE_LINK ${CMAKE_CURRENT_BINARY_DIR}/stubs/_blocks.pyi ${package}/_blocks.pyi SYMBOLIC)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/stubs/_blocks.pyi DESTINATION ${installed})

# All that an import, Companion and most Python tests need.
add_custom_target(python_package)
add_dependencies(python_package blocks_stub grc_definitions gnuradio-multirate-preload)

# Each file or folder in bindings/ becomes the extension module _NAME.
function(multirate_add_extension name library)
    file(GLOB sources CONFIGURE_DEPENDS multirate/bindings/${name}.cc multirate/bindings/${name}/*.cc)
    if(NOT sources)
        return()
    endif()
    pybind11_add_module(_${name} NO_EXTRAS ${sources})
    multirate_compile_by_folder(_${name})
    target_include_directories(_${name} PRIVATE multirate/bindings)
    target_compile_definitions(_${name} PRIVATE ${MULTIRATE_PYBIND11_ABI})
    target_compile_options(_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
    target_link_libraries(_${name} PRIVATE ${library} keywords)
    set_target_properties(_${name} PROPERTIES
        SUFFIX ${MULTIRATE_MODULE_SUFFIX}
        LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN/${libraries})
    add_dependencies(python_package _${name})
    install(TARGETS _${name} DESTINATION ${installed})
endfunction()

multirate_add_extension(core multirate)
multirate_add_extension(bank multirate)
multirate_add_extension(design multirate)
multirate_add_extension(blocks gnuradio-multirate)
multirate_add_extension(filter "gnuradio-multirate;gnuradio::gnuradio-filter")

if(ENABLE_TESTING)
    add_dependencies(python_package buffer_probe)
    file(GLOB tests CONFIGURE_DEPENDS qa/*/qa_*.py)
    foreach(file IN LISTS tests)
        multirate_add_python_test(${file})
    endforeach()
endif()
