# shellcheck shell=bash
# Sourced by the scripts that must work on a bare machine.

# What a plain build of the library takes.
# shellcheck disable=SC2034
BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkg-config libblas-dev liblapack-dev)

# need_packages NAME...: installs those of these Debian packages that are missing, saying so first.
# On another system it names them and goes on, since their equivalents may well be there.
need_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This needs your system's equivalents of these Debian packages: $*" >&2
        return 0
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    echo "Installing missing packages: ${missing[*]}" >&2
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "That takes root, and sudo is missing. As root: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    # One at a time, since two updates of the package lists fail each other.
    local apt=("${as_root[@]}" flock /var/lib/apt env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update >&2 || echo "The package lists were not updated; trying the old ones." >&2
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}
