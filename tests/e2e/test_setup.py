"""The scripts' installing of packages, against stand-ins for the system's tools, and what CMake
makes of the libraries that it finds."""

import shutil
import subprocess

import pytest
from conftest import HAS_ENCLOSE


@pytest.fixture
def install(saltus):
    """Runs install_packages as a user id, with some packages absent. Gives it and apt's log."""
    tools = saltus.folder / "bin"
    tools.mkdir()
    for name in ["awk", "xargs", "grep", "env", "dirname", "nproc"]:
        (tools / name).symlink_to(shutil.which(name))
    log = saltus.write("", "log")

    def stand_in(name, body):
        saltus.write(f"#!/bin/bash\n{body}\n", f"bin/{name}").chmod(0o755)

    def run(user, absent, sudo=False, apt_status=0, system="ID=debian", groups="run", env=None):
        saltus.write(system, "os-release")
        states = f'[[ " {absent} " == *" $p "* ]] && echo "config-files $p" || echo "installed $p"'
        stand_in("dpkg-query", f'for p in "${{@:4}}"; do {states}; done')
        stand_in("id", f"echo {user}")
        stand_in("apt-get", f'echo "apt-get $*" >>"$LOG"; echo chatter; exit {apt_status}')
        if sudo:
            stand_in("sudo", 'echo sudo >>"$LOG"; "$@"')
        script = f'source "$0"; os_release=os-release; install_packages {groups}'
        done = subprocess.run(
            ["/bin/bash", "-euc", script, saltus.root / "tools/setup/functions.sh"],
            env={"PATH": str(tools), "LOG": str(log), **(env or {})},
            cwd=saltus.folder,
            capture_output=True,
            text=True,
        )
        assert done.stdout == ""
        return done, log.read_text().splitlines()

    return run


def test_nothing_happens_when_nothing_is_missing(install):
    done, log = install(0, absent="chromium")
    assert (done.returncode, done.stderr, log) == (0, "", [])


def test_root_installs_just_what_is_missing_and_says_so(install):
    done, (update, installation) = install(0, absent="cmake libyaml-dev chromium")
    assert "installing Debian packages: cmake libyaml-dev\n" in done.stderr
    assert update.endswith(" update")
    assert installation.endswith("--no-install-recommends cmake libyaml-dev")


def test_others_go_through_sudo(install):
    done, log = install(1000, absent="cmake", sudo=True)
    assert done.returncode == 0
    assert [line.split()[0] for line in log] == ["sudo", "apt-get"] * 2


def test_without_sudo_the_command_for_root_is_given(install):
    done, log = install(1000, absent="cmake")
    assert (done.returncode, log) == (1, [])
    assert "apt-get install cmake" in done.stderr


def test_a_failed_installation_stops_the_script(install):
    done, _ = install(0, absent="cmake", apt_status=100)
    assert done.returncode == 1
    assert "this failed" in done.stderr


@pytest.mark.parametrize(
    ("system", "wanted"),
    [
        ("ID=debian\nVERSION_CODENAME=bookworm", "libflint-dev libflint-arb-dev chromium"),
        ("ID=debian\nVERSION_CODENAME=trixie", "libflint-dev chromium"),
        ("ID=ubuntu\nID_LIKE=debian\nVERSION_CODENAME=noble", "libflint-dev"),
    ],
)
def test_each_system_is_asked_only_for_packages_that_it_has(install, system, wanted):
    _, log = install(0, "libflint-dev libflint-arb-dev chromium", system=system, groups="run test")
    assert log[-1].endswith(f"--no-install-recommends {wanted}")


def test_apt_is_left_alone_in_a_conda_environment_that_can_build(install, saltus):
    prefix = saltus.folder / "conda"
    (prefix / "include/sundials").mkdir(parents=True)
    (prefix / "bin").mkdir()
    saltus.write("", "conda/bin/cc").chmod(0o755)
    env = {"CONDA_PREFIX": str(prefix)}
    assert install(0, absent="cmake", env=env)[1] == []
    (prefix / "bin/cc").unlink()
    assert install(0, absent="cmake", env=env)[1][-1].endswith(" cmake")


@pytest.mark.parametrize(
    ("version", "complaint"),
    [("7.1.1", "sundials_cvode"), ("6.3.0", "needs SUNDIALS 6.4 to 7.x"), ("8.0.0", "has 8.0.0")],
)
def test_headers_of_sundials_never_get_the_libraries_of_another(saltus, version, complaint):
    (saltus.folder / "include/sundials").mkdir(parents=True)
    saltus.write(f'#define SUNDIALS_VERSION "{version}"\n', "include/sundials/sundials_config.h")
    command = ["cmake", "-S", saltus.root, "-B", "build", f"-DCMAKE_PREFIX_PATH={saltus.folder}"]
    done = subprocess.run(command, cwd=saltus.folder, capture_output=True, text=True)
    assert done.returncode != 0
    assert complaint in " ".join(done.stderr.split())


@pytest.mark.skipif(HAS_ENCLOSE, reason="needs a build without FLINT")
def test_without_flint_enclose_says_what_to_install(saltus, ball):
    done = subprocess.run([saltus.program, "enclose", ball], capture_output=True, text=True)
    assert done.returncode != 0 and done.stdout == ""
    assert "install FLINT 3, or FLINT 2 with Arb" in done.stderr
