# SPDX-License-Identifier: GPL-3.0-or-later

# What the build writes from the table of the specification's keywords.
set(MULTIRATE_KEYWORDS ${PROJECT_SOURCE_DIR}/python/multirate/_keywords.py)
set(MULTIRATE_RUN_WITH_KEYWORDS ${CMAKE_COMMAND} -E env
    PYTHONPATH=${PROJECT_SOURCE_DIR}/python/multirate ${PYTHON_EXECUTABLE} -B)

function(multirate_expand_keywords target template output)
    set(script ${PROJECT_SOURCE_DIR}/cmake/expand_keywords.py)
    add_custom_command(OUTPUT ${output}
        COMMAND ${MULTIRATE_RUN_WITH_KEYWORDS} ${script} ${template} ${output}
        DEPENDS ${script} ${template} ${MULTIRATE_KEYWORDS} VERBATIM)
    add_custom_target(${target} ALL DEPENDS ${output})
endfunction()

multirate_expand_keywords(keywords_header
    ${PROJECT_SOURCE_DIR}/cmake/templates/keywords.h.in ${PROJECT_BINARY_DIR}/generated/keywords.h)
add_library(keywords INTERFACE)
target_include_directories(keywords INTERFACE
    ${PROJECT_BINARY_DIR}/generated ${PROJECT_SOURCE_DIR}/cmake/templates)
add_dependencies(keywords keywords_header)
