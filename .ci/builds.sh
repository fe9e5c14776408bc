# shellcheck shell=bash
# Special builds of the tests, for the steps in .ci/steps. Source .ci/common.sh first.

# configure NAME OPTION...: sets $BUILD to a build folder of that name, and makes it once.
configure() {
    BUILD=$CI_WORK/$1
    need_packages "${BUILD_PACKAGES[@]}" libcmocka-dev
    [ -e "$BUILD/build.ninja" ] || meson setup "$BUILD" "$ROOT" -Dwerror=true -Dtests=enabled \
        -Ddefault_library=shared -Dtest_data="$POLYBASIS_TEST_DATA" "${@:2}" >/dev/null
}

# run_tests ARGUMENT...: builds and runs what these arguments of `meson test` select.
run_tests() {
    NINJA_STATUS='[ninja] ' meson test -C "$BUILD" --print-errorlogs "$@" | grep --line-buffered -v '^\[ninja\] '
}
