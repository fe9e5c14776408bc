#!/usr/bin/env bash
# What info, irreps, coeffs, eval and verify print, against closed forms.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

squeezed() {
    polybasis "$@" | tr -s ' '
}

test_info_lists_names_that_it_takes() {
    local name count=0
    for name in $(polybasis info | sed -n 's/^  //p' | tr -d , | sed -E 's/([CDcd])n/\15/g'); do
        holds "$(polybasis info "$name" | sed -n 1,2p)" "$name"
        count=$((count + 1))
    done
    ((count > 30))
}

test_info_describes_a_group() {
    local text
    text=$(squeezed info relion:I)
    holds "$text" "Group I:222r, of type I and order 60"
    holds "$text" "cryosparc:I2"
    holds "$text" "0.525731"
    holds "$text" "1.618034"
    holds "$text" $'\n 15 1 2 2 2 2'
    holds "$text" $'\n 30 2 3 3 4 5'
    text=$(squeezed info T)
    holds "$text" "-0.5+0.866025i"
    holds "$text" " 2E 3 1 0 E"
    holds "$(squeezed info C4)" " by degrees 0 90 180 270"
    holds "$(squeezed info C1)" " 30 61"
}

test_info_names_the_operations_of_a_group_with_mirrors() {
    local text
    text=$(squeezed info Td)
    holds "$text" $' class size 1 6 8 3 6\n operation identity rotoreflection rotation rotation mirror'
    holds "$text" $' by degrees 0 270 120 180 0\n'
    holds "$text" " T2 3 -1 0 -1 1"
    holds "$(squeezed info C2v)" $' axis x - 0 0 1\n axis y - 0 1 0\n axis z - 1 0 0'
    holds "$(squeezed info Ci)" $' operation identity inversion\n axis x - -'
}

test_a_group_may_start_with_a_minus_sign() {
    same "$(polybasis irreps -43m --format csv)" "$(polybasis irreps Td --format csv)"
    same "$(polybasis coeffs --max-degree 2 -1 --format csv)" "$(polybasis coeffs Ci --max-degree 2 --format csv)"
    refuses 1 "no group '-4m'" info -4m
}

test_groups_with_mirrors_are_written_in_the_other_formats() {
    same "$(polybasis irreps Cs --format csv | tail -n 1)" "A'',1,0,0,-1"
    same "$(polybasis coeffs D3h --max-degree 1 --irrep 'a2"' --format csv | sed 1d)" "1,A2'',0,0,0,1"
    same "$(polybasis irreps C3h --irrep '2e″' --format csv | cut -d, -f1 | uniq)" $'irrep\n2E\'\''
    polybasis eval Oh --max-degree 4 --irrep A1g - <<<"2 3 6" >values
    same "$(head -n 1 values)" l0_A1g_c0_r0,l4_A1g_c0_r0
    near 1e-12 "$(sed 1d values)" "0.282094791774 -0.032035353527"
}

test_irreps_in_the_published_layout() {
    polybasis irreps T >table
    same "$(grep : table | tr -d '\n')" "p=1:p=2:p=3:p=4:"
    same "$(grep -c '^{{.*}}$' table)" 48
    same "$(grep -c 'i}}$' table)" 16
    same "$(polybasis irreps O --irrep T1 | sed -n 1,2p)" $'p=4:\n{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}'
    same "$(polybasis irreps T --format csv | cut -d, -f1 | uniq | xargs)" "irrep A E T"
    same "$(polybasis irreps T --complex --format csv | cut -d, -f1 | uniq | xargs)" "irrep A 1E 2E T"
}

# √(7/12) S(4,0) + √(5/12) S(4,4)
test_coeffs_match_the_closed_form() {
    local only=(coeffs O --min-degree 4 --max-degree 4 --irrep A1)
    polybasis "${only[@]}" -o real.csv
    same "$(head -n 1 real.csv)" degree,irrep,copy,row,m,value
    near 1e-15 "$(sed 1d real.csv | cut -d, -f5-)" "0 0.76376261582597338 4 0.64549722436790281"
    near 1e-15 "$(polybasis "${only[@]}" | tr -d '{}')" \
        "4 1 0.45643546458763845 0 0 0 0.76376261582597338 0 0 0 0.45643546458763845"
}

test_coeffs_of_t_have_four_irreps() {
    same "$(polybasis coeffs T --min-degree 4 --max-degree 4 | awk 'NR % 3 == 2' | xargs)" "1 2 3 4"
    same "$(polybasis coeffs T --max-degree 2 --irrep 2e | sed 3d | xargs)" "2 3"
    holds "$(polybasis coeffs I --min-degree 1 --max-degree 5 --irrep A 2>&1)" "no functions"
}

test_eval_gives_the_check_values() {
    polybasis eval I --max-degree 15 --irrep A - <<<"2 3 6" >values
    same "$(head -n 1 values)" l0_A_c0_r0,l6_A_c0_r0,l10_A_c0_r0,l12_A_c0_r0,l15_A_c0_r0
    near 1e-12 "$(sed 1d values | cut -d, -f1,2,5)" "0.282094791774 -0.253737337508 -0.190088614210"
    near 1e-15 "$(polybasis eval O --max-degree 1 - <<<"0 0 0" | sed 1d)" "0.28209479177387814 0 0 0"
}

test_eval_takes_angles() {
    local vector=(eval O --min-degree 1 --max-degree 1 -)
    near 1e-15 "$(polybasis "${vector[@]}" --degrees <<<"90 90" | sed 1d)" "0 0.48860251190291992 0"
    near 1e-15 "$(polybasis "${vector[@]}" <<<"1.0471975511965976 0" | sed 1d)" \
        "0.42314218766081722 0 0.24430125595145996"
}

test_threads_change_nothing() {
    awk 'BEGIN { for (i = 1; i <= 5000; i++) print sin(i), cos(2 * i), sin(3 * i) }' >points
    polybasis eval I --max-degree 6 points >one
    polybasis eval I --max-degree 6 --threads 3 - < <(cat points) | cmp - one
    same $(($(wc -l <one))) 5001
}

test_verify_passes_and_can_fail() {
    local group
    for group in T O I I2 relion:T C1 C6 D7 Td Th Oh I2h Cs C3v S8 D5h D2d; do
        same "$(polybasis verify $group --max-degree 24 --tolerance 1e-12 | grep -c ' ok$')" 4
    done
    polybasis verify I --min-degree 300 --max-degree 300 --irrep H
    refuses 1 "fails a check" verify I --max-degree 24 --tolerance 1e-18 -o report
    grep -q FAILED report
}

run_tests
