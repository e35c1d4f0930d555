# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
#
# Reads packages.txt, for the scripts that install from it.
set -euo pipefail

# entries_of GROUP...
entries_of() {
    local group list
    list=$(dirname "${BASH_SOURCE[0]}")/packages.txt
    for group in "$@"; do
        if ! grep -q "^$group:" "$list"; then
            echo "$0: no group '$group' in $list" >&2
            return 2
        fi
        sed -n "s/^$group://p" "$list"
    done | xargs
}

is_packaged() { [[ $(LC_ALL=C apt-cache policy "$1") == *Candidate:\ [0-9]* ]]; }

# first_that TEST ENTRY. Prints the first of the entry's names that passes, or fails.
first_that() {
    local name names
    IFS='|' read -ra names <<<"${2%\?}"
    for name in "${names[@]}"; do
        "$1" "$name" && echo "$name" && return
    done
    return 1
}

# names_here ENTRY... A needed package that apt lacks stays, for apt to refuse by name.
names_here() {
    local entry
    for entry in "$@"; do
        first_that is_packaged "$entry" && continue
        if [[ $entry == *\? ]]; then
            echo "This system has no package ${entry%\?}, so its tests will be skipped." >&2
        else
            echo "${entry%%|*}"
        fi
    done | xargs
}
