"""The scripts' installing of packages, against stand-ins for the system's tools."""

import shutil
import subprocess

import pytest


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

    def run(user, absent, sudo=False, apt_status=0):
        states = f'[[ " {absent} " == *" $p "* ]] && echo "config-files $p" || echo "installed $p"'
        stand_in("dpkg-query", f'for p in "${{@:4}}"; do {states}; done')
        stand_in("id", f"echo {user}")
        stand_in("apt-get", f'echo "apt-get $*" >>"$LOG"; echo chatter; exit {apt_status}')
        if sudo:
            stand_in("sudo", 'echo sudo >>"$LOG"; "$@"')
        script = 'source "$0"; install_packages run'
        done = subprocess.run(
            ["/bin/bash", "-euc", script, saltus.root / "tools/setup/functions.sh"],
            env={"PATH": str(tools), "LOG": str(log)},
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
