# shellcheck shell=bash
# Bash completion for polybasis. It asks the tool for its names, so that they never go stale.

# Offers those of the given words that start as the word under the cursor does.
_polybasis_offer() {
    local current=$1 word
    shift
    # Bash completes only what follows the last colon, as in relion:I.
    local typed=
    [[ $current != *:* || $COMP_WORDBREAKS != *:* ]] || typed=${current%:*}:
    for word in "$@"; do
        [[ $word != "$current"* ]] || COMPREPLY+=("${word#"$typed"}")
    done
}

# The options in a command's help, one a line: the name, and "=" after it if it takes a value.
_polybasis_options() {
    "$@" --help 2>/dev/null | awk '/^  +-/ {
        sub(/^ +/, ""); sub(/  .*/, "")
        count = split($0, forms, /, /)
        suffix = forms[count] ~ / / ? "=" : ""
        for (i = 1; i <= count; i++) { sub(/ .*/, "", forms[i]); print forms[i] suffix }
    }'
}

# Cn, Dn and S2n are offered up to their number.
_polybasis_groups() {
    "$1" info 2>/dev/null | sed -n 's/^  //p' | tr -s ', ' '\n' | sed 's/\([CDcd]\)n.*/\1/' | sort -u
    printf '%s\n' Cs Ci S Td Th Oh Ih
}

_polybasis_irreps() {
    "$1" info "$2" 2>/dev/null |
        awk '/^$/ { on = 0 } on && $1 != "irrep" { print $1; print $5 } /^Irreps/ { on = 1 }' | sort -u
}

_polybasis() {
    local tool=$1 words=() operands=() line=${COMP_LINE:0:COMP_POINT} i
    COMPREPLY=()
    read -ra words <<<"${line//=/ }"
    [[ $line != *[[:space:]=] ]] || words+=("")
    local last=$((${#words[@]} - 1))
    local current=${words[last]} previous=${words[last - 1]} group=I options
    options=$'\n'$(_polybasis_options "$tool")$'\n'
    for ((i = 1; i < last; i++)); do
        if [[ $options == *$'\n'"${words[i]}="* ]]; then
            [[ ${words[i]} != --group ]] || group=${words[i + 1]}
            i=$((i + 1))
        elif [[ ${words[i]} != -?* ]]; then
            operands+=("${words[i]}")
            ((${#operands[@]} > 1)) || options=$'\n'$(_polybasis_options "$tool" "${words[i]}")$'\n'
        fi
    done
    local command=${operands[0]-} names=
    [[ ! $command =~ ^(reconstruct|variability|relax|occupancy)$ ]] || command=map # all take files
    [[ $command == map ]] || group=${operands[1]:-I}

    case $previous in
    --format) names="csv json npy $([[ $command == convert ]] || echo table)" ;;
    --separator) names="comma semicolon tab space" ;;
    --irrep | --irreps | --part) names=$(_polybasis_irreps "$tool" "$group") ;;
    --group | --frame | --aligned-frame) names=$(_polybasis_groups "$tool") ;;
    -o | --output | --plot | --mean | --variance | --aligned | --mask | --half-maps) ;;
    --stacks | --passthrough) ;;
    *)
        if [[ $options == *$'\n'"$previous="* ]]; then
            return 0
        elif [[ $current == -* ]]; then
            names=$(grep -e ^-- <<<"${options//=/}")
        elif [[ -z $command ]]; then
            names=$("$tool" --help 2>/dev/null | awk '/^$/ { on = 0 } on { print $1 } /^Commands:/ { on = 1 }')
        elif [[ $command != map && ${#operands[@]} == 1 ]]; then
            names=$(_polybasis_groups "$tool")
        elif [[ $command != map && $command != eval && $command != convert ]]; then
            return 0
        fi
        ;;
    esac

    if [[ -z $names ]]; then
        compopt -o default 2>/dev/null # file names
        return 0
    fi
    read -ra words <<<"${names//$'\n'/ }"
    _polybasis_offer "$current" "${words[@]}"
    if [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == [CDcd] ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -F _polybasis polybasis
