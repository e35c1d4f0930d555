# SPDX-License-Identifier: GPL-3.0-or-later

# dpkg knows no package of the sysroot. So dpkg-shlibdeps is handed what tools/sysroot noted
# of their libraries, in a folder that CPack removes before it packs.
file(GLOB notes ${CPACK_MULTIRATE_SYSROOT}/var/lib/sysroot/shlibs/*)
foreach(note IN LISTS notes)
    file(READ ${note} lines)
    file(APPEND ${CPACK_TEMPORARY_DIRECTORY}/debian/shlibs.local "${lines}")
endforeach()
