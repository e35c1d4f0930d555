# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
#
# What the scripts in this folder share. MULTIRATE_BUILD_DIR moves the build tree, and
# MULTIRATE_JOBS limits how many jobs run at once.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${MULTIRATE_BUILD_DIR:-$root/build}")

# A compiler that reads GNU Radio's headers takes up to a gigabyte.
default_jobs() {
    local gigabytes cores
    gigabytes=$(awk '/^MemTotal/ { print int($2 / 1e6) }' /proc/meminfo)
    cores=$(nproc)
    echo $((gigabytes < 1 ? 1 : gigabytes < cores ? gigabytes : cores))
}
jobs=${MULTIRATE_JOBS:-$(default_jobs)}

need() { "$root/tools/install-packages" "$@"; }

# configure TREE [OPTION...]. A tree that exists keeps its generator.
configure() {
    local tree=$1
    shift
    CMAKE_GENERATOR=Ninja cmake -S "$root" -B "$tree" --log-level=WARNING "$@"
}

# configure_arm64 [OPTION...]. The tree is $build/arm64, and it builds against $sysroot.
sysroot=$build/arm64-sysroot
configure_arm64() {
    need cross
    "$root/tools/sysroot" "$sysroot" sysroot
    CMAKE_TOOLCHAIN_FILE=$root/cmake/arm64.cmake configure "$build/arm64" \
        "-DCMAKE_SYSROOT=$sysroot" "$@"
}

# Configures the build tree, unless the named options are on there already.
turn_on() {
    local option
    for option in "$@"; do
        if ! grep -qs "^$option:BOOL=ON" "$build/CMakeCache.txt"; then
            configure "$build" "-D$option=ON" >&2
        fi
    done
}

# compile TREE [TARGET...]
compile() {
    local tree=$1
    shift
    cmake --build "$tree" --parallel "$jobs" ${1:+--target "$@"}
}

# The Python that CMake found to have GNU Radio.
build_python() { sed -n 's/^PYTHON_EXECUTABLE:[A-Z]*=//p' "$build/CMakeCache.txt"; }
