#!/usr/bin/env bash
# Points as people save them, and what is refused.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

EVAL=(eval I --min-degree 1 --max-degree 2)
XYZ='0.5 -1.25 0.0015\n3 4 -5\n'
ANGLES='0.5 -1.25\n3 0.0015\n'

# reads_as CLEAN TEXT [OPTION...]: both are formats for printf.
# shellcheck disable=SC2059
reads_as() {
    local expected
    expected=$(printf -- "$1" | polybasis "${EVAL[@]}" -)
    printf -- "$2" >points
    same "$(polybasis "${EVAL[@]}" "${@:3}" points)" "$expected" || complain "for: $2"
}

# shellcheck disable=SC2059
is_refused() {
    printf -- "$2" >points
    refuses 1 "points, line $1" "${EVAL[@]}" "${@:3}" points
}

test_separators() {
    reads_as "$XYZ" '  0.5   -1.25\t0.0015 \n3\t\t4 -5'
    reads_as "$XYZ" '0.5\t-1.25\t0.0015\t\n3\t\t4\t-5\n'
    reads_as "$XYZ" '0.5, -1.25, 0.0015\n3,4,-5,,\n'
    reads_as "$XYZ" '0,5;-1,25;0,0015\n3;4;-5\n'
    reads_as "$XYZ" '0,5\t-1,25\t0,0015\n3\t4\t-5\n'
    reads_as "$XYZ" '0,5 -1,25 0,0015\n3 4 -5\n'
    reads_as "$XYZ" '"0,5","-1,25","0,0015"\n"3","4","-5"\n'
    reads_as "$XYZ" 'sep=;\n0.5;-1.25;0.0015\n3;4;-5\n'
    reads_as "$XYZ" '{{0.5, -1.25, 1.5*^-3},\n {3., 4., -5.}}\n'
    reads_as "$XYZ" '[0.5 -1.25 1.5D-3;\n 3 4 -5];\n'
    reads_as "$XYZ" '[(0.5, -1.25, 0.0015),\n (3, 4, -5)]\n'
    reads_as "$ANGLES" '0,5 -1,25\n3 0,0015\n'
}

test_headers() {
    reads_as "$XYZ" 'Z,x, Y\n0.0015,0.5,-1.25\n-5,3,4\n'
    reads_as "$XYZ" ',name,x (nm),y (nm),z (nm),x_err\n0,"a, #1",0.5,-1.25,0.0015,1\n1,c,3,4,-5,\n'
    reads_as "$XYZ" '# y x z\n-1.25,0.5,0.0015\n4,3,-5\n'
    reads_as "$XYZ" 'x y z\n--- --- ---\n0.5 -1.25 0.0015\nx y z\n3 4 -5\n'
    reads_as "$XYZ" '# made from theta and phi\n0.5 -1.25 0.0015\n3 4 -5\n'
    reads_as "$XYZ" 'a b c d\nCA 0.5 -1.25 0.0015\nCB 3 4 -5\n' --columns atom,x,y,z
    reads_as "$XYZ" 'CA ALA A 0.5 -1.25 0.0015\nCB ALA 1 3 4 -5\n' --columns a,b,c,x,y,z
    reads_as "$XYZ" '# a b c x y z\nCA ALA A 0.5 -1.25 0.0015\nCB ALA 1 3 4 -5\n'
    reads_as "$ANGLES" 'PHI [rad]  Theta [rad]\n-1.25 0.5\n0.0015 3\n'
    reads_as "$ANGLES" '%% columns: φ, θ\n-1.25 0.5\n0.0015 3\n'
    reads_as '1.5707963267948966 3.141592653589793\n' 'phi_deg;theta (°)\n180;90\n'
}

test_a_unit_written_once_holds_for_both_angles() {
    local header
    for header in '# phi theta (deg)' '# phi, theta in degrees' '# phi theta in degrees' 'phi (°),theta'; do
        reads_as '1.5707963267948966 3.141592653589793\n' "$header\n180,90\n"
    done
    reads_as '1.5707963267948966 3\n' 'phi (rad),theta (deg)\n3,90\n'
}

test_names_in_a_sentence() {
    local header
    for header in '# z, y, x coordinates' '# coordinates (z, y, x)' 'Atoms [z, y, x].' \
        '# z y x\n# made from theta and phi'; do
        reads_as "$XYZ" "$header\n0.0015 -1.25 0.5\n-5 4 3\n"
    done
    is_refused "1: This text may or may not" '# slices along z, x and y in nm\n1 2 3\n'
    is_refused "2: The row has 4 numbers" '# coordinates (z, y, x)\n1 2 3 4\n'
    reads_as "$XYZ" '# the atoms, as (x, y, z) in nm\n0.5 -1.25 0.0015\n3 4 -5\n'
    reads_as "$XYZ" '# a grid in latitude and longitude\n0.5 -1.25 0.0015\n3 4 -5\n'
    reads_as "$XYZ" 'atom #1,x,y,z\natom #2,0.5,-1.25,0.0015\n"#3",3,4,-5\n'
}

test_foreign_columns_are_refused_wherever_they_are_named() {
    local header
    for header in '# lat,lon' '# lon lat' 'lat,lon' '# directions (ra, dec)'; do
        is_refused "1: The header names neither" "$header\n0.5 1\n"
    done
    reads_as '1 0.5\n' '# lon lat\n0.5 1\n' --columns phi,theta
    is_refused "1: The header names neither" '# rot tilt psi\n10 20 30\n'
    local star='data_\nloop_\n_rlnAngleRot #1\n_rlnAngleTilt #2\n_rlnAnglePsi #3\n1 0.5 3\n'
    is_refused "2: The names of a STAR" "$star"
    reads_as '0.5 1\n' "$star" --columns phi,theta,psi
    is_refused "2: The row starts with a name" '"V1" "V2"\n"1" 0.5 1.25\n'
    is_refused "1: The columns 'y [nm]' and 'z (A)' have different" 'x (nm),y [nm],z (A)\n1,2,3\n'
}

test_a_spreadsheet_error_in_any_language_is_no_comment() {
    local error
    for error in '#WERT!' '#NV' '#NULL!' '#¡DIV/0!' '#NOM?' '#ЗНАЧ!' '#####'; do
        is_refused "3: Field 1, '$error', is not" "x;y;z\n1;2;3\n$error;5;6\n"
    done
    reads_as "$XYZ" '#####\n### 2 points\n0.5 -1.25 0.0015 #OK! fine\n#1 2 3\n#NOTE! more\n3 4 -5\n'
}

test_titles_comments_and_empty_rows() {
    reads_as "$XYZ" 'Points on shells\n\n0.5 -1.25 0.0015 # first\n\n// more\n3 4 -5\n\n'
    reads_as "$XYZ" '2024\nRun 7, caf\351;;\n;;\nx;y;z\n0,5;-1,25;0,0015\n;;\n3;4;-5\n'
    reads_as "$ANGLES" '[Two directions]\n0.5 -1.25\n3 0.0015\n'
}

test_encodings_and_line_ends() {
    reads_as "$XYZ" '\357\273\2770.5 -1.25 0.0015\r\n3 4 -5\r\n'
    reads_as "$XYZ" '0.5\302\240−1.25 0.0015\r3 4 -5\r'
    local encoding
    for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32; do
        printf 'φ\tθ\r\n-1.25\t0.5\r\n' | iconv -f UTF-8 -t $encoding >wide
        same "$(polybasis "${EVAL[@]}" wide)" "$(polybasis "${EVAL[@]}" - <<<"0.5 -1.25")"
    done
}

test_damage_is_never_taken_for_a_title_or_comment() {
    is_refused "1: '1 2 3x' is not a whole row" '1 2 3x\n4 5 6\n'
    is_refused "1: '1,,3' is not a whole row" '1,,3\n4,5,6\n'
    is_refused "1: Field 1, 'NaN', is not a finite" 'NaN NaN NaN\n4 5 6\n'
    is_refused "2: Field 1, '#N/A', is not" '1,2,3\n#N/A,5,6\n'
    is_refused "1: 'oops 2' is not a whole row" 'oops 2\n1 2\n'
    is_refused "3: The row 'Total' looks like a summary" 'id,x,y,z\na,1,2,3\nTotal,1,2,3\n'
    is_refused "1: Field 6, 'oops', is not" 'CA ALA A 1 2 oops\nCB ALA 1 3 4 5\n' --columns a,b,c,x,y,z
    is_refused "2: Field 2 is empty" 'x\ty\tz\n1\t\t3\n'
    is_refused "2: Field 3, '1e999', is not" '1 2 3\n4 5 1e999\n'
    is_refused "1: Field 2 is not a real" '1 2i 3\n'
}

test_what_is_cut_short() {
    is_refused "1: The file holds no row" ''
    is_refused "1: The file holds no row" 'x,y,z\n'
    is_refused "3: The row '4 5' has 2 fields, but the one on line 2 has 3" '#\r\n1 2 3\r\n4 5'
    is_refused "2: Field 3, '6e-', is not" '1 2 3\n4 5 6e-'
    is_refused "2: The row has 2 fields, but the header" 'x,y,z\n1,2\n'
    is_refused "2: The row is cut short" '1,2,3\n4,5,"6'
    is_refused "2: The file is cut short" '{{1,2,3},\n{4,5,6'
    is_refused "1: The text is cut short" '\377\3761\0 \0002'
}

test_what_is_ambiguous() {
    is_refused "1: The row has 6 numbers" '0,5,1,5,2,5\n'
    is_refused "2: '1.5' is ambiguous" '1,234;2;3\n1.5;2;3\n'
    is_refused "1: The header names neither" 'lat lon\n0.5 1\n'
    is_refused "1: The header names neither" 'a,b,c\n1,2,3\n'
    is_refused "1: The header is ambiguous" 'x,y,z,X\n1,2,3,4\n'
    is_refused "1: theta is 45" '45 30\n'
    is_refused "1: theta is -10" '-10 30\n' --degrees
    is_refused "1: The column 'theta_rad' is in radians" 'theta_rad,phi\n1,2\n' --degrees
    is_refused "1: The points are x y z" '1 2 3\n' --degrees
}

test_thousands_are_not_taken_for_decimals() {
    is_refused "3: The ',' is ambiguous" 'x,y,z\n1,2,3\n"1,200",2,"-15,600"\n'
    is_refused "1: The ',' is ambiguous" '1,200\t2\t3\n'
    is_refused "1: The '.' is ambiguous" '1.200;2;3\n'
    local text
    for text in '1,200;2;3' '1.200,2,3' '1,2000 2 3' '1,200 2,000 3,000' '1,200 2,0 3'; do
        reads_as '1.2 2 3' "$text"
    done
    reads_as '0.2 2 3' '0,200 2 3'
}

test_endless_input_is_refused_at_its_limit() {
    refuses 1 "line 1: The line is longer than the limit of 1 MiB" "${EVAL[@]}" - < <(yes 1 | tr -d '\n')
    refuses 1 "limit of 1000 title lines" "${EVAL[@]}" - < <(yes)
    refuses 1 "line 3: Brackets are nested deeper" "${EVAL[@]}" - < <(yes '{')
    refuses 1 "not a text file" "${EVAL[@]}" /dev/zero
    is_refused "2: Field 1 is longer than the limit" "1 2 3\n$(printf '%01025d' 1) 2 3\n"
}

test_unreadable_files() {
    refuses 1 "missing cannot be opened" "${EVAL[@]}" missing
    refuses 1 "cannot be read" "${EVAL[@]}" .
}

test_points_stream() {
    mkfifo feed
    polybasis "${EVAL[@]}" feed >values &
    exec 3>feed
    echo 1 2 3 >&3
    eventually grep -q '^0' values
    exec 3>&-
    wait $!
}

run_tests
