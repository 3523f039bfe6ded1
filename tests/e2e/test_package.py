"""Saltus as others get it: installed, from a .deb, from a clone, and as a CMake dependency."""

import json
import math
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import HAS_ENCLOSE, PROGRAM, ROOT

pytestmark = pytest.mark.skipif(
    bool(os.environ.get("SALTUS_SANITIZED")), reason="packages are made from the release build"
)

BUILD = PROGRAM.parent
JOBS = str(os.cpu_count())
FIRST_BOUNCE = math.sqrt(2 * 10 / 9.81)


def run(*command, env=None, **options):
    done = subprocess.run(
        list(map(str, command)),
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        timeout=900,
        **options,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def only(folder, pattern):
    (path,) = folder.rglob(pattern)
    return path


def sundials_needs_mpi():
    """SUNDIALS 7 does if it was built with MPI, as Debian's is."""
    core = re.search(r"libsundials_core\S* => (.*) \(", run("ldd", PROGRAM))
    return bool(core) and "libmpi" in run("ldd", core[1])


def check_main_job(prefix, folder):
    def saltus(*arguments):
        return json.loads(run(prefix / "bin/saltus", *arguments, "--json", cwd=folder))

    loaded = re.search(r"libsaltus\S* => (.*) \(", run("ldd", prefix / "bin/saltus"))
    assert Path(loaded[1]).resolve().is_relative_to(prefix.resolve())

    ball = prefix / "share/saltus/scenarios/bouncing-ball.yaml"
    rows = saltus("compare", ball)["rows"]
    henon = [row for row in rows if row["locator"] == "henon"]
    assert henon and all(row["events"] > 0 and row["missed"] == 0 for row in henon)

    native = saltus("run", ball, "--native", "on", "--report", "page.html")
    assert native["events"][0]["t"] == pytest.approx(FIRST_BOUNCE, abs=1e-7)
    assert (folder / "page.html").read_text().endswith("</html>\n")

    if HAS_ENCLOSE:
        low, high = saltus("enclose", ball, "--until", "2")["events"][0]["t"]
        assert float(low) - 1e-15 <= FIRST_BOUNCE <= float(high) + 1e-15


def check_example(program):
    times = re.findall(r"bounce at t = (\S+),", run(program, "10"))
    expected = [FIRST_BOUNCE * factor for factor in (1, 2.6, 3.88, 4.904)]
    assert list(map(float, times)) == pytest.approx([t for t in expected if t < 7], abs=1e-6)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after installing, to show that no path is baked in."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


@pytest.fixture(scope="module")
def git_url(tmp_path_factory):
    """A repository of the working tree, so that what is not committed yet is tested too."""
    folder = tmp_path_factory.mktemp("origin")
    run("git", "init", "-q", "-b", "main", folder)
    git = ["git", f"--git-dir={folder}/.git", f"--work-tree={ROOT}"]
    run(*git, "add", "-A", cwd=ROOT)
    author = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=no"]
    run(*git, *author, "commit", "-q", "-m", "Snapshot", cwd=ROOT)
    return folder.as_uri()


@pytest.fixture
def without_criterion(tmp_path):
    """An environment in which pkg-config knows all but Criterion."""
    (tmp_path / "criterion.pc").write_text(
        "Name: c\nDescription: c\nVersion: 0\nRequires: absent\n"
    )
    return {"PKG_CONFIG_PATH": f"{tmp_path}:{os.environ.get('PKG_CONFIG_PATH', '')}"}


def test_the_installed_tree_is_complete_and_runs(prefix, tmp_path):
    for path in [
        "include/saltus/saltus.h",
        "include/saltus/plugin.h",
        "include/saltus/enclose.h",
        "include/saltus/analysis.h",
        "include/saltus/sweep.h",
        "include/saltus/output.h",
        "share/man/man1/saltus.1",
        "share/bash-completion/completions/saltus",
        "share/saltus/saltus.schema.json",
        "share/doc/saltus/examples/embed/bounce.c",
    ]:
        assert (prefix / path).is_file(), path
    assert (prefix / "bin/saltus-mpi").exists() == (BUILD / "saltus-mpi").exists()
    check_main_job(prefix, tmp_path)


def test_the_program_loads_neither_mpi_nor_arb(prefix):
    libraries = run("ldd", prefix / "bin/saltus")
    assert "libsundials_cvode" in libraries
    assert "libflint" not in libraries
    assert ("libmpi" in libraries) == sundials_needs_mpi()


def test_the_library_exports_exactly_what_the_headers_declare(prefix):
    headers = "".join(path.read_text() for path in (prefix / "include/saltus").iterdir())
    declared = set(re.findall(r"^SALTUS_API [^;(]*?(\w+)\(", headers, re.MULTILINE))
    symbols = run("nm", "-D", "--defined-only", "-j", only(prefix, "libsaltus.so"))
    assert len(declared) > 30
    assert set(symbols.split()) == declared


@pytest.mark.parametrize("compiler", ["cc -xc -std=c11", "c++ -xc++ -std=c++11"])
def test_each_header_compiles_alone(prefix, compiler):
    strict = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only"]
    for header in (prefix / "include/saltus").iterdir():
        source = f"#include <saltus/{header.name}>\n"
        run(*compiler.split(), *strict, "-I", prefix / "include", "-", input=source)


def test_the_example_builds_with_find_package(prefix, tmp_path):
    run("cmake", "-S", ROOT / "examples/embed", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    check_example(tmp_path / "bounce")


def test_the_example_builds_with_pkg_config(prefix, tmp_path):
    folder = only(prefix, "saltus.pc").parent
    flags = run("pkg-config", "--cflags", "--libs", "saltus", env={"PKG_CONFIG_PATH": str(folder)})
    link = [*shlex.split(flags), f"-Wl,-rpath,{folder.parent}"]
    run("cc", ROOT / "examples/embed/bounce.c", *link, "-o", tmp_path / "bounce")
    check_example(tmp_path / "bounce")


def packages_needed_by(folder):
    """The Debian packages that own the libraries which the binaries in a folder link to."""
    binaries = [*folder.rglob("*.so"), *(folder / "usr/bin").iterdir()]
    needed = set(re.findall(r"NEEDED\s+(\S+)", run("objdump", "-p", *binaries)))
    needed = {name.replace("liblapack", "lapack/liblapack") for name in needed}  # an alternative
    patterns = [f"*-linux-gnu/{name}" for name in needed if not name.startswith("libsaltus")]
    return {line.split(":")[0] for line in run("dpkg", "-S", *patterns).splitlines()}


def unpack(package, folder):
    """Returns the names in its Depends."""
    run("dpkg-deb", "-x", package, folder)
    return {entry.split()[0] for entry in run("dpkg-deb", "-f", package, "Depends").split(",")}


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="not on Debian")
def test_the_debian_packages_run_and_name_their_dependencies(tmp_path):
    run("cpack", "-B", tmp_path / "out", cwd=BUILD)
    (package,) = (tmp_path / "out").glob("saltus_*.deb")
    depends = unpack(package, tmp_path / "root")
    assert depends == packages_needed_by(tmp_path / "root")
    assert any("mpi" in name for name in depends) == sundials_needs_mpi()
    check_main_job(tmp_path / "root/usr", tmp_path)

    if (BUILD / "saltus-mpi").exists():
        (package,) = (tmp_path / "out").glob("saltus-mpi_*.deb")
        depends = unpack(package, tmp_path / "mpi")
        assert depends == packages_needed_by(tmp_path / "mpi") | {"saltus", "openmpi-bin"}


@pytest.mark.rebuilds
def test_a_clone_builds_without_mpi_and_criterion_and_installs(
    git_url, without_criterion, tmp_path
):
    clone = tmp_path / "a clone"
    run("git", "clone", "-q", git_url, clone)
    quick = "-DCMAKE_C_FLAGS_RELEASE=-O0"  # the other tests have the optimised build
    options = ["-B", "build", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", quick]
    assert "Criterion" in run("cmake", *options, cwd=clone, env=without_criterion)
    assert "CMAKE_BUILD_TYPE:STRING=Release" in (clone / "build/CMakeCache.txt").read_text()

    # The script builds, yet leaves both standard streams and the working folder to the program.
    scenario = (clone / "scenarios/bouncing-ball.yaml").read_text()
    command = [clone / "tools/run", "run", "-", "--json", "-o", "a b.csv"]
    result = json.loads(run(*command, input=scenario, cwd=tmp_path, env=without_criterion))
    assert result["status"] == "finished"
    assert (tmp_path / "a b.csv").exists()
    assert run("git", "status", "--porcelain", cwd=clone) == ""

    run("cmake", "--install", "build", "--prefix", tmp_path / "prefix", cwd=clone)
    shutil.rmtree(clone)
    assert not (tmp_path / "prefix/bin/saltus-mpi").exists()
    check_main_job(tmp_path / "prefix", tmp_path)


@pytest.mark.rebuilds
def test_fetch_content_brings_the_library_and_nothing_else(git_url, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.21)
        project(user LANGUAGES C)
        enable_testing()
        include(FetchContent)
        FetchContent_Declare(saltus GIT_REPOSITORY {git_url} GIT_TAG main)
        FetchContent_MakeAvailable(saltus)
        add_executable(bounce ${{saltus_SOURCE_DIR}}/examples/embed/bounce.c)
        target_link_libraries(bounce PRIVATE saltus::saltus)
    """)
    build = tmp_path / "build"
    run("cmake", "-S", tmp_path, "-B", build)
    cache = (build / "CMakeCache.txt").read_text()
    assert not re.search("^(CRITERION_|MPI_|CPACK_)", cache, re.MULTILINE)
    assert "CMAKE_BUILD_TYPE:STRING=\n" in cache
    assert "Total Tests: 0" in run("ctest", "-N", cwd=build)
    run("cmake", "--build", build, "-j", JOBS)
    check_example(build / "bounce")
