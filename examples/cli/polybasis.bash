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

_polybasis() {
    local tool=$1 words=() names=() operands=() line=${COMP_LINE:0:COMP_POINT} i
    COMPREPLY=()
    read -ra words <<<"${line//=/ }"
    [[ $line != *[[:space:]=] ]] || words+=("")
    local last=$((${#words[@]} - 1))
    local current=${words[last]} previous=${words[last - 1]}
    local with_value='^(-o|--(output|max-degree|min-degree|irrep|format|columns|separator|tolerance|threads|memory-cap))$'
    for ((i = 1; i < last; i++)); do
        if [[ ${words[i]} =~ $with_value ]]; then
            i=$((i + 1))
        elif [[ ${words[i]} != -?* ]]; then
            operands+=("${words[i]}")
        fi
    done

    local wants_file=
    if [[ $previous == --format ]]; then
        names=(csv json npy)
        [[ ${operands[0]-} == convert ]] || names+=(table)
    elif [[ $previous == --separator ]]; then
        names=(comma semicolon tab space)
    elif [[ $previous == --irrep ]]; then
        mapfile -t names < <("$tool" info "${operands[1]:-I}" 2>/dev/null |
            awk '/^$/ { on = 0 } on && $1 != "irrep" { print $1; print $5 } /^Irreps/ { on = 1 }' |
            sort -u)
    elif [[ $previous == -o || $previous == --output ]]; then
        wants_file=yes
    elif [[ $previous =~ $with_value ]]; then
        return
    elif [[ $current == -* ]]; then
        mapfile -t names < <("$tool" "${operands[@]:0:1}" --help 2>/dev/null |
            sed -n '/^Options:/,$ s/^  .\{4\}\(--[a-z-]*\).*/\1/p')
    elif ((${#operands[@]} == 0)); then
        names=(info irreps coeffs eval verify convert)
    elif ((${#operands[@]} == 1)); then
        # Cn and Dn are offered up to their number.
        mapfile -t names < <("$tool" info 2>/dev/null | sed -n 's/^  //p' | tr -s ', ' '\n' |
            sed 's/\([CDcd]\)n.*/\1/' | sort -u)
    elif [[ ${operands[0]} == eval || ${operands[0]} == convert ]]; then
        wants_file=yes
    fi

    if [[ -n $wants_file ]]; then
        compopt -o default 2>/dev/null
        return 0
    fi
    _polybasis_offer "$current" "${names[@]}"
    if [[ ${#operands[@]} == 1 && ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == [CDcd] ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -F _polybasis polybasis
