# fish's handler has no pipes and no status, so each program on DOSPATH also gets a function.
function _dosd_define_programs --on-variable DOSPATH
    set -q _dosd_programs[1]; and functions --erase $_dosd_programs
    set -g _dosd_programs
    for file in (env DOSPATH="$DOSPATH" $_dosd_find)
        set -l name (string replace -r '.*/' '' -- $file)
        set -l stem (string replace -r '\.[^.]*$' '' -- $name)
        for command in (string lower -- $stem $name) (string upper -- $stem $name)
            if string match -qr '^\w[\w.-]*$' -- $command; and not type -q -- $command
                function $command --inherit-variable file --description "DOS program $file"
                    $_dosd_dos -- $file $argv
                end
                set -a _dosd_programs $command
            end
        end
    end
end
_dosd_define_programs

if functions -q fish_command_not_found; and not functions fish_command_not_found | string match -q '*_dosd_*'
    functions --erase _dosd_earlier_handler
    functions --copy fish_command_not_found _dosd_earlier_handler
end

function fish_command_not_found
    if set -l program (env DOSPATH="$DOSPATH" $_dosd_find $argv[1])
        _dosd_define_programs
        $_dosd_dos -- $program $argv[2..]
    else if functions -q _dosd_earlier_handler
        _dosd_earlier_handler $argv
    else
        printf 'fish: Unknown command: %s\n' $argv[1] >&2
    end
end
