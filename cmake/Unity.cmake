# SPDX-License-Identifier: GPL-3.0-or-later

# Compiles each folder of a target as one unit. A file alone would spend most of its time on
# the headers of GNU Radio and pybind11. So names local to a file must differ within a folder.
function(multirate_compile_by_folder target)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        get_filename_component(folder ${source} DIRECTORY)
        get_filename_component(folder ${folder} NAME)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()
