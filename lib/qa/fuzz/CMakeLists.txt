# SPDX-License-Identifier: GPL-3.0-or-later

# These need Clang. tools/harden builds and runs them.
foreach(name fuzz_bank fuzz_design fuzz_planner fuzz_stream)
    add_executable(${name} EXCLUDE_FROM_ALL ${name}.cc)
    target_link_libraries(${name} PRIVATE multirate_objects)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()
