# shellcheck shell=bash
# What tools/run, tools/test, tools/lint and .ci/run share. Everything here speaks on standard error
# and leaves standard input alone, since both belong to the program that tools/run starts.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
jobs=$(nproc)
os_release=/etc/os-release

say() {
    echo "saltus: $*" >&2
}

die() {
    say "$@"
    exit 1
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) && return
    echo "$output" >&2
    die "this failed: $*"
}

# True in an active conda environment that can build Saltus, such as that of environment.yml.
in_conda() {
    [[ -n ${CONDA_PREFIX:-} && -x $CONDA_PREFIX/bin/cc && -d $CONDA_PREFIX/include/sundials ]]
}

# wanted_packages GROUP...
wanted_packages() {
    local group entry
    while read -r group entry _; do
        [[ " $* " == *" $group "* ]] || continue
        case $entry in
        *@-*) ! grep -qsw "${entry#*@-}" "$os_release" || continue ;;
        *@*) grep -qsw "${entry#*@}" "$os_release" || continue ;;
        esac
        echo "${entry%@*}"
    done <"$root/tools/setup/debian-packages.txt"
}

# missing_packages GROUP...
missing_packages() {
    local wanted installed
    wanted=$(wanted_packages "$@")
    # shellcheck disable=SC2016 # dpkg-query expands these
    installed=$(xargs dpkg-query -W -f '${db:Status-Status} ${Package}\n' <<<"$wanted" 2>/dev/null |
        awk '$1 == "installed" {print $2}') || true
    grep -vxF -e "$installed" <<<"$wanted" || true
}

# install_packages GROUP... Elsewhere than on Debian and its kin, CMake names what is missing.
install_packages() {
    if in_conda || ! command -v dpkg-query >/dev/null; then
        return 0
    fi
    local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    if (($(id -u) != 0)); then
        command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
        apt=(sudo "${apt[@]}")
    fi
    say "installing Debian packages: ${missing[*]}"
    # One unreachable source fails the update, though the install may not need it.
    "${apt[@]}" -qq update >&2 </dev/null || say "going on with the package lists as they are"
    quietly "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

install_python_tools() {
    local wanted=$root/tools/setup/requirements.txt installed=$root/.venv/requirements.txt
    cmp -s "$wanted" "$installed" && return
    say "installing Python tools into .venv"
    quietly python3 -m venv "$root/.venv"
    quietly "$root/.venv/bin/pip" install -r "$wanted"
    cp "$wanted" "$installed"
}

# configure FOLDER [CMAKE_OPTION]... A folder that exists keeps its generator and its options.
configure() {
    local folder=$root/$1 options=()
    shift
    if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        options=(-G Ninja)
    fi
    if [[ ! -f $folder/CMakeCache.txt ]] && in_conda; then
        options+=("-DCMAKE_PREFIX_PATH=$CONDA_PREFIX")
    fi
    quietly cmake -S "$root" -B "$folder" "${options[@]}" "$@"
}

# build FOLDER TARGET...
build() {
    quietly cmake --build "$root/$1" -j "$jobs" --target "${@:2}"
}

# run_tests FOLDER [PYTEST_ARGUMENT]...
run_tests() {
    ctest --test-dir "$root/$1" -j "$jobs" --output-on-failure --no-tests=error --timeout 300
    SALTUS=$root/$1/saltus "$root/.venv/bin/pytest" -q -n "$jobs" --dist loadfile "${@:2}"
}
