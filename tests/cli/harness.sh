# shellcheck shell=bash
# Sourced by each test script, whose one argument is the tool. A script defines functions named
# test_* and ends with run_tests; each runs in an empty folder, and stops at a failing command.
set -u
export LC_ALL=C

TOOL=$(command -v "$1")
[[ $TOOL == /* ]] || TOOL=$PWD/$TOOL
# shellcheck disable=SC2034
SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

polybasis() {
    "$TOOL" "$@"
}

complain() {
    printf '%s\n' "$@" >&2
    return 1
}

# same ACTUAL EXPECTED
same() {
    [[ $1 == "$2" ]] || complain "got:      $1" "expected: $2"
}

# holds TEXT WORDS
holds() {
    [[ $1 == *"$2"* ]] || complain "'$2' is not in: $1"
}

# refuses STATUS WORDS ARGUMENT...: the tool ends with that status and says so on standard error.
refuses() {
    local expected=$1 words=$2 status=0 message
    shift 2
    message=$(polybasis "$@" 2>&1 >/dev/null) || status=$?
    holds "$message" "$words" && same "status $status" "status $expected"
}

# near TOLERANCE ACTUAL EXPECTED: two lists of numbers, parted by commas or white space.
near() {
    awk -v tolerance="$1" -v actual="${2//[$'\n',]/ }" -v expected="${3//[$'\n',]/ }" 'BEGIN {
        count = split(actual, a)
        if (count == 0 || count != split(expected, e)) exit 1
        for (i = 1; i <= count; i++)
            if (a[i] !~ /^-?[0-9]/ || a[i] - e[i] > tolerance + 0 || e[i] - a[i] > tolerance + 0) exit 1
    }' || complain "got:      $2" "expected: $3"
}

# eventually COMMAND...: waits up to a minute for it to succeed.
eventually() {
    local tries
    for ((tries = 0; tries < 1200; tries++)); do
        ! "$@" || return 0
        sleep 0.05
    done
    complain "never happened: $*"
}

skip() {
    echo "$1"
    exit 77
}

run_tests() {
    local count=0 failures=0 name scratch status
    scratch=$(mktemp -d)
    for name in $(compgen -A function test_); do
        count=$((count + 1))
        mkdir "$scratch/$name"
        (
            set -eE -o pipefail
            trap 'echo "line $LINENO: $BASH_COMMAND" >&2' ERR
            cd "$scratch/$name"
            "$name"
        ) </dev/null >"$scratch/log" 2>&1
        status=$?
        if ((status == 0)); then
            echo "ok $count - $name"
        elif ((status == 77)); then
            echo "ok $count - $name # SKIP $(tail -n 1 "$scratch/log")"
        else
            echo "not ok $count - $name"
            sed 's/^/# /' "$scratch/log"
            failures=$((failures + 1))
        fi
    done
    rm -rf "$scratch"
    echo "1..$count"
    ((failures == 0))
}
