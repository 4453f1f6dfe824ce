# Bash completion for etsim. The words come from the program's own help.
_etsim() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]} words=
    if ((COMP_CWORD == 1)); then
        words="$("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p') --help --version"
    elif [[ $word == -* ]]; then
        words=$("$1" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z0-9-]*\).*/\1/p')
    elif [[ $before == --chip || $before == chips || $before == init ]]; then
        words=$("$1" chips | sed -n 's/^\(et[0-9][a-z0-9]*\) .*/\1/p')
    elif [[ $before == --* ]]; then
        words=$("$1" "$command" --help 2>/dev/null | sed -n "s/^  $before \([a-z0-9]*|[a-z0-9|]*\) .*/\1/p" | tr '|' ' ')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _etsim etsim
