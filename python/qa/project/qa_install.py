# SPDX-License-Identifier: GPL-3.0-or-later
"""An install under any prefix works with no more than it tells the user to set."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from installation import CMAKE, Install, run

ROOT = Path(__file__).resolve().parents[3]
CONSUMER = Path(__file__).parents[1] / "consumer"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return Install(tmp_path_factory.mktemp("install") / "a prefix")


def test_everything_stays_inside_the_prefix(installed):
    assert all(Path(file).is_relative_to(installed.prefix) for file in installed.files)
    assert not any(file.endswith("gnuradio/__init__.py") for file in installed.files)
    assert not any(Path(file).resolve().is_relative_to(ROOT) for file in installed.files)


def test_imports_with_only_pythonpath(installed):
    script = """if True:
        from gnuradio import multirate
        from gnuradio.multirate import design
        assert len(multirate.resample([1.0] * 600, 6, 1)) == 100
        assert multirate.multistage_cc(6, 1).plan().decimation == 6
        assert len(design.lagrange(2, 1)) == 5
        print(multirate.__file__, open("/proc/self/maps").read())"""
    output = run(sys.executable, "-c", script, **installed.advised("PYTHONPATH"))
    ours = [line for line in output.splitlines() if "multirate" in line]
    assert any("libgnuradio-multirate.so" in line for line in ours)
    assert all(str(installed.prefix) in line for line in ours)


def test_command_runs_with_only_path(installed):
    output = run("gr_multirate", "plan", "--in-rate", "6", "--out-rate", "1", "--json",
                 **installed.advised("PATH"))
    assert '"decimation": 6' in output


def test_companion_finds_the_blocks(installed, tmp_path):
    example, = installed.prefix.rglob("fm_receiver.grc")
    run("grcc", "--output", tmp_path, example, HOME=str(tmp_path),
        **installed.advised("PYTHONPATH", "GRC_BLOCKS_PATH"))
    assert "multirate." in next(tmp_path.glob("*.py")).read_text()


@pytest.mark.parametrize("package, compiler, source", [
    ("multirate", os.environ.get("CC", "cc"), "convert.c"),
    ("gnuradio-multirate", os.environ.get("CXX", "c++"), "block.cc"),
])
def test_pkg_config(installed, tmp_path, package, compiler, source):
    flags = run("pkg-config", "--cflags", "--libs", package,
                **installed.advised("PKG_CONFIG_PATH"))
    run(compiler, CONSUMER / source, *shlex.split(flags), "-o", tmp_path / "program")
    run(tmp_path / "program", **installed.advised("LD_LIBRARY_PATH"))


def test_cmake_packages(installed, tmp_path):
    run(CMAKE, "-S", CONSUMER, "-B", tmp_path, **installed.advised("CMAKE_PREFIX_PATH"))
    run(CMAKE, "--build", tmp_path)
    run(tmp_path / "convert")
    run(tmp_path / "block")


@pytest.mark.parametrize("name", ["libmultirate", "libgnuradio-multirate"])
def test_sonames_have_a_version(installed, name):
    library, = installed.prefix.rglob(f"{name}.so")
    assert f"soname: [{name}.so.1]" in run("readelf", "--dynamic", library)


@pytest.mark.parametrize("prefix", [sys.base_prefix, "/usr/local", "~/.local"])
def test_usual_prefixes_need_no_pythonpath(prefix, tmp_path):
    if prefix == "/usr/local" and not Path("/etc/debian_version").exists():
        pytest.skip("only Debian's Python is known to search /usr/local")
    prefix, home = prefix.replace("~", str(tmp_path)), str(tmp_path)
    script = ROOT / "cmake/search_paths.py"
    folder = Path(prefix, run(sys.executable, script, "folder", prefix, HOME=home)[:-1])
    if folder.is_relative_to(home):
        folder.mkdir(parents=True)
    searched = run(sys.executable, "-c", "import sys; print(*sys.path, sep='\\n')",
                   HOME=home)
    assert str(folder) in searched.splitlines()


def test_uninstall_removes_ours_and_nothing_else(tmp_path):
    install = Install(tmp_path / "prefix")
    run(sys.executable, "-c", "from gnuradio import multirate",
        **install.advised("PYTHONPATH"))
    theirs = next(install.prefix.rglob("examples/multirate")) / "mine.grc"
    theirs.touch()
    manifest = tmp_path / "manifest.txt"
    manifest.write_text("\n".join(install.files))
    run(CMAKE, f"-DMANIFEST={manifest}", "-P", ROOT / "cmake/uninstall.cmake")
    left = list(install.prefix.rglob("*"))
    assert [path for path in left if not path.is_dir()] == [theirs]
    assert [path for path in left if "multirate" in path.name] == [theirs.parent]


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="-m32 is an option of x86")
def test_a_32_bit_system_is_refused_in_one_sentence(tmp_path):
    options = ["-DCMAKE_C_FLAGS=-m32", "-DCMAKE_CXX_FLAGS=-m32",
               "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"]
    done = subprocess.run([CMAKE, "-S", ROOT, "-B", tmp_path, *options], text=True,
                          capture_output=True)
    assert done.returncode == 1 and done.stderr.count("CMake Error") == 1
    assert "needs a 64-bit system" in done.stderr
