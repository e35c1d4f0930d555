# SPDX-License-Identifier: GPL-3.0-or-later

add_executable(measure_cost EXCLUDE_FROM_ALL measure.c timed.c)
target_link_libraries(measure_cost PRIVATE multirate_objects)
