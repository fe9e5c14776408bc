# shellcheck shell=bash
# Sourced by each step in .ci/steps, so that a step also runs on its own.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=examples/packaging/need-packages.sh
. "$ROOT/examples/packaging/need-packages.sh"

# Scratch space outside the checkout. .ci/run gives the steps of a lane the same one.
if [ -z "${CI_WORK:-}" ]; then
    CI_WORK=$(mktemp -d)
    trap 'rm -rf "$CI_WORK"' EXIT
fi
export POLYBASIS_TEST_DATA=${POLYBASIS_TEST_DATA:-$ROOT/../shared/data}
export OPENBLAS_NUM_THREADS=1
# .ci/run gives both lanes the same one.
PREFIX=${CI_PREFIX:-$CI_WORK/prefix}
# Flags that halve the time of a build which only shows that some way of building works.
export QUICK_CFLAGS=-DPBI_COMPACT_KERNELS

# Installs a plain build under $PREFIX, once, and points the usual search paths at it.
use_installed_library() {
    need_packages "${BUILD_PACKAGES[@]}"
    {
        flock 9
        if [ ! -e "$PREFIX/lib/pkgconfig/polybasis.pc" ]; then
            meson setup "$PREFIX.build" "$ROOT" --prefix "$PREFIX" --libdir lib -Dtests=disabled >/dev/null
            meson install -C "$PREFIX.build" --quiet >/dev/null
        fi
    } 9>"$PREFIX.lock"
    export PATH=$PREFIX/bin:$PATH
    export PKG_CONFIG_PATH=$PREFIX/lib/pkgconfig
    export LD_LIBRARY_PATH=$PREFIX/lib
}

# Prints the path of a copy of the installed library, which is not where it was built to be.
moved_prefix() {
    [ -e "$CI_WORK/moved prefix" ] || cp -a "$PREFIX" "$CI_WORK/moved prefix"
    echo "$CI_WORK/moved prefix"
}

# build_with_cmake SOURCE BUILD PREFIX [OPTION]...: builds a project without pkg-config, and fails
# unless find_package() took polybasis from that prefix.
build_with_cmake() {
    need_packages cmake ninja-build
    rm -rf "$2"
    cmake -S "$1" -B "$2" -G Ninja -DCMAKE_PREFIX_PATH="$3" -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON \
        -DCMAKE_EXPORT_COMPILE_COMMANDS=ON --no-warn-unused-cli "${@:4}" >/dev/null
    cmake --build "$2" --verbose >"$2/log" || { cat "$2/log" && false; }
    grep -qE "$3/lib[^ ]*/libpolybasis\.(so|a)" "$2/log"
    # CMake leaves out the flag for a folder that the compiler searches anyway.
    [ "$3" = /usr ] || grep -qF "$3/include" "$2/log"
}

# need_python_packages NAME...: installs them from PyPI in the steps' virtual environment, and
# puts that first on the PATH.
need_python_packages() {
    need_packages python3-venv
    [ -e "$CI_WORK/venv/bin/pip" ] || /usr/bin/python3 -m venv "$CI_WORK/venv"
    "$CI_WORK/venv/bin/pip" install --quiet --retries 10 "$@"
    export PATH=$CI_WORK/venv/bin:$PATH
}

# Debian keeps Netlib's libraries in folders of their own, whichever BLAS is the default.
netlib_path() {
    local libdir
    libdir=/usr/lib/$(gcc -print-multiarch)
    echo "$libdir/blas:$libdir/lapack"
}

# require_listed KIND NAME "NAME..."
require_listed() {
    if [[ " $3 " != *" $2 "* ]]; then
        echo "There is no $1 '$2' here. Choose from: $3" >&2
        exit 2
    fi
}

# run_parts "PART..." [PART]...: runs check_PART for each part after the list, or else for all in it.
run_parts() {
    local part chosen=${*:2}
    for part in $chosen; do
        require_listed part "$part" "$1"
    done
    for part in ${chosen:-$1}; do
        echo "-- $part"
        "check_$part"
    done
}
