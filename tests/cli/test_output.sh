#!/usr/bin/env bash
# An output file appears whole or not at all, and a failure to write is noticed.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

SMALL=(coeffs I --max-degree 3)

listing() {
    find . -mindepth 1 | sort | xargs
}

has_draft() {
    compgen -G '.polybasis-*' >/dev/null
}

test_a_file_equals_standard_output() {
    umask 027
    polybasis "${SMALL[@]}" -o new
    polybasis "${SMALL[@]}" -o - | cmp - new
    same "$(find . -type f -perm 640)" ./new
    chmod 604 new
    polybasis info -o new
    same "$(find . -type f -perm 604)" ./new
}

test_a_failure_leaves_the_old_file() {
    echo old >kept
    refuses 1 "line 20001" eval I --max-degree 1 - -o kept < <(seq -f '%g 2 3' 20000; echo 4 5)
    refuses 1 "Z9" info Z9 -o new
    same "$(listing) $(<kept)" "./kept old"
}

test_a_signal_leaves_the_old_file() {
    local signal status
    echo old >kept
    mkfifo feed
    set -m # Otherwise a background job ignores SIGINT.
    for signal in INT TERM HUP; do
        [[ -z $(trap -p "$signal") ]] || continue # ignored from the start, as under nohup
        "$TOOL" eval I --max-degree 1 feed -o kept &
        eventually has_draft
        kill -s "$signal" $!
        status=0
        wait $! || status=$?
        same "$(kill -l $status) $(listing) $(<kept)" "$signal ./feed ./kept old"
    done
}

test_links_stay_links() {
    mkdir folder
    ln -s ../target folder/link
    ln -s folder/link outer
    polybasis "${SMALL[@]}" -o outer
    [[ -L outer && -L folder/link ]]
    polybasis "${SMALL[@]}" | cmp - target
    ln -s loop loop
    refuses 1 "Cannot write loop" info -o loop
}

test_pipes_and_descriptors_are_written_directly() {
    mkfifo pipe
    polybasis "${SMALL[@]}" -o pipe &
    polybasis "${SMALL[@]}" | cmp - pipe
    wait $!
    [[ -p pipe ]]
    echo first >log
    polybasis "${SMALL[@]}" -o /dev/stdout >>log
    polybasis "${SMALL[@]}" -o /dev/fd/3 3>>log
    same "$(head -n 1 log) $(($(wc -l <log)))" "first 31"
}

test_a_full_disk_is_noticed() {
    (
        ulimit -f 8
        refuses 1 "Cannot write big" coeffs I --max-degree 30 -o big
    )
    same "$(listing)" ""
    [[ -c /dev/full ]] || skip "no /dev/full"
    holds "$(polybasis --version 2>&1 >/dev/full || echo failed)" $'No space left on device.\nfailed'
}

test_a_closed_pipe_ends_the_work() {
    if polybasis coeffs I --max-degree 4096 | head -n 1; then false; fi
    trap '' PIPE
    if polybasis coeffs I --max-degree 4096 2>message | head -n 1; then false; fi
    holds "$(<message)" "Cannot write standard output"
    holds "$(polybasis info 2>&1 >&- || true)" "Cannot write standard output"
}

test_an_input_is_never_replaced() {
    echo 1 2 3 >points
    ln -s points shortcut
    polybasis coeffs T --max-degree 2 -o table
    cp table copy
    refuses 2 "also an input" eval I --max-degree 1 points -o shortcut
    refuses 2 "also an input" eval I --max-degree 1 - -o points <shortcut
    refuses 2 "also an input" convert T table -o ./table
    same "$(<points)" "1 2 3"
    cmp table copy
}

test_places_that_cannot_be_written() {
    refuses 1 "Cannot write no/such: No such file" info -o no/such
    refuses 1 "Cannot write .: Is a directory" info -o .
    TMPDIR=no/such refuses 1 TMPDIR eval I --max-degree 1 - -o values.npy <<<"1 2 3"
}

run_tests
