# Bash completion for saltus and saltus-mpi. Commands, flags and methods come from the program's
# own help, so they include plugins and cannot fall behind.
# shellcheck shell=bash

_saltus_offer() {
    mapfile -t COMPREPLY < <(compgen "$@")
}

# PROGRAM HEADING WORD: completes the last name of a list with commas.
_saltus_methods() {
    local names
    names=$("$1" list 2>/dev/null | sed -n "/^$2\$/,/^\$/s/^  \([^ ]\+\).*/\1/p")
    _saltus_offer -P "${3%"${3##*,}"}" -W "$names" -- "${3##*,}"
}

_saltus() {
    local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]}
    local previous=${COMP_WORDS[COMP_CWORD - 1]} help
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        help=$("$program" --help 2>/dev/null | sed -n 's/^  \([a-z]\+\) .*/\1/p')
        _saltus_offer -W "$help --help --version" -- "$word"
        return
    fi
    # Bash splits --flag=value at the equals sign.
    if [[ $word == = ]]; then
        word=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
    case $previous in
    --solver | --solvers) _saltus_methods "${program%-mpi}" Solvers "$word" ;;
    --locator | --locators) _saltus_methods "${program%-mpi}" Locators "$word" ;;
    --native) _saltus_offer -W 'auto on off' -- "$word" ;;
    -o | --output | --events | --report | --plot | --cases | --times | --trace | \
        --save | --continue | --data)
        compopt -o filenames
        _saltus_offer -f -- "$word"
        ;;
    *)
        if [[ $word == -* ]]; then
            _saltus_offer -W "$(sed -n 's/^  \(-., \)\?\(--[a-z-]\+\).*/\2/p' <<<"$help")" -- "$word"
        elif [[ $previous != -* || ! $help =~ " $previous "[^\ ] ]]; then
            compopt -o filenames
            _saltus_offer -o plusdirs -f -X '!*.y*ml' -- "$word"
        fi
        ;;
    esac
}

complete -F _saltus saltus saltus-mpi
