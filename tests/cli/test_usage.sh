#!/usr/bin/env bash
# The command line, its help, the man page and the completion.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

COMMANDS=(info irreps coeffs eval verify convert)

test_version() {
    [[ $(polybasis --version) =~ ^polybasis\ [0-9]+\.[0-9]+\.[0-9]+$ ]]
}

test_every_help_has_examples_and_the_man_page_has_every_option() {
    local command option
    holds "$(polybasis --help)" Examples:
    for command in "${COMMANDS[@]}"; do
        polybasis "$command" --help >help
        holds "$(<help)" "  polybasis $command "
        while read -r option; do
            grep -qF -e "${option//-/\\-}" "$SOURCE/examples/cli/polybasis.1"
        done < <(grep -oE -e '--[a-z-]+' help)
    done
}

test_wrong_command_lines() {
    refuses 2 "A command is needed"
    refuses 2 "no command 'draw'" draw
    refuses 2 "GROUP is missing" irreps
    refuses 2 "POINTS is missing" eval I --max-degree 2
    refuses 2 "'O' is one argument too many" info I O
    refuses 2 "needs --max-degree" coeffs I
    refuses 2 "no option '--colour'" info --colour
    refuses 2 "needs a value" coeffs I --max-degree
    refuses 2 "takes no value" irreps I --real=no
    refuses 2 "empty value" info -o ""
    refuses 2 "does not take --degrees" irreps I --degrees
    refuses 2 "not both" irreps I --real --complex
    refuses 2 "table, csv, json or npy" irreps I --format xml
    refuses 2 "is above --max-degree" coeffs I --min-degree 3 --max-degree 2
    refuses 2 "from 0 to 1024" info --threads 1025
    refuses 2 "positive number" verify I --max-degree 1 --tolerance nan
    local degree
    for degree in -1 4097 2.5 2x 99999999999; do
        refuses 2 "from 0 to 4096" coeffs I --max-degree "$degree"
    done
}

test_wrong_names_and_sizes() {
    refuses 1 "Id" info Id
    refuses 1 "Oh has mirrors" coeffs Oh --max-degree 2
    refuses 1 "Td has mirrors" irreps Td
    refuses 1 "Cs has mirrors" eval Cs --max-degree 2 --format table - <<<"2 3 6"
    refuses 1 "Ih has mirrors" convert Ih BasisCoeff_I.txt
    refuses 1 "T7" irreps I --irrep T7
    refuses 1 "no real form" irreps T --irrep 1E --real
    refuses 1 "bytes" eval I --max-degree 500 --memory-cap 0.001 - <<<"1 2 3"
}

completions() {
    local COMP_LINE="polybasis $1" COMPREPLY
    # shellcheck disable=SC2034
    local COMP_POINT=${#COMP_LINE} COMP_WORDBREAKS=$' =:'
    _polybasis "$TOOL"
    echo "${COMPREPLY[*]}"
}

test_completion() {
    # shellcheck source=examples/cli/polybasis.bash
    . "$SOURCE/examples/cli/polybasis.bash"
    same "$(completions "")" "map reconstruct variability relax occupancy plot ${COMMANDS[*]}"
    same "$(completions "co")" "coeffs convert"
    same "$(completions "info I:222")" "222 222r"
    same "$(completions "eval --threads 2 relion:T")" "T"
    same "$(completions "coeffs I --m")" "--max-degree --min-degree --memory-cap"
    same "$(completions "irreps I --format=j")" "json"
    same "$(completions "coeffs T --irrep ")" "1E 2E A E T"
    same "$(completions "eval I --max-degree ")" ""
}

# A made-up package that prints its arguments stands in for the real one.
test_python_commands_are_handed_over() {
    [[ $(head -c 2 "$TOOL") != '#!' ]] || skip "this is the Python package's command"
    mkdir -p package/polybasis/_cli
    touch package/polybasis/__init__.py
    echo 'import sys; main = lambda: print(sys.argv[1:]) or 7' >package/polybasis/_cli/main.py
    # A module in the working folder must not be taken for the package.
    echo 'raise SystemExit("imported from the working folder")' >polybasis.py
    export POLYBASIS_PYTHON=python3 PYTHONPATH=$PWD/package
    refuses 7 "" map a.mrc
    same "$(polybasis map 'a b.mrc' --group I || true)" "['map', 'a b.mrc', '--group', 'I']"
    same "$(polybasis --threads 2 plot I || true)" "['plot', '--threads', '2', 'I']"
    same "$(polybasis help map || true)" "['map', '--help']"
    POLYBASIS_PYTHON=false refuses 1 "python3-polybasis" map a.mrc
    POLYBASIS_PYTHON=./absent refuses 1 "pip install" plot I
}

test_options_are_not_abbreviated() {
    refuses 2 "no option '--max'. Did you mean --max-degree?" coeffs I --max 1
    refuses 2 "no option '--f'" coeffs I --max-degree=1 --f=json
    refuses 2 "no option '--degree'" eval I --max-degree 1 --degree -
    same "$(polybasis coeffs I --max-degree=1 --real)" "$(polybasis coeffs I --real --max-degree 1)"
}

run_tests
