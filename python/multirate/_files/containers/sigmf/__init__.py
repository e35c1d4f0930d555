# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: a pair of files, or an archive of them."""

from .archive import is_compressed, is_tar, read_archive  # noqa: F401
from .sink import ArchiveSink, PairSink, nearest_format  # noqa: F401
from .source import SigmfSource, existing_name, is_pair, read_pair  # noqa: F401
