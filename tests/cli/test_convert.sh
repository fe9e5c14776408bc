#!/usr/bin/env bash
# convert, on small tables whose change of basis is known.
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

# Its rows of degree 1 are z, -x and y, and y has the misprint.
write_table() {
    printf '%s\n' 0 1 '{{-1}}' 1 5 \
        '{{0, 1, 0}, {-0.707107, 0, 0.707107}, {21.9203, 0, 21.9203}}' >table
}

# gives VALUES TEXT [OPTION...]: TEXT is a format for printf.
# shellcheck disable=SC2059
gives() {
    near 1e-14 "$(printf -- "$2" | polybasis convert O table - "${@:3}" | sed 1d | cut -d, -f5-)" "$1"
}

# shellcheck disable=SC2059
is_refused() {
    printf -- "$3" >stored
    refuses "$1" "$2" convert O table stored "${@:4}"
}

test_the_table_is_described_and_its_repair_reported() {
    write_table
    holds "$(polybasis convert O table)" "T1 is p = 5"
    holds "$(polybasis convert O table 2>&1 >/dev/null)" "table: repaired 1 row"
}

test_layouts() {
    write_table
    gives "-1 -3 4 2" '1\n2\n3\n4\n' --max-degree 1
    gives "-1 -3 4 2" '1,2,3,4\n' --max-degree 1
    gives "-3 4 2" '2\n3\n4\n' --max-degree 1 --irrep T1
    gives "-3 4 2" '2\n3\n4\n' --max-degree 1 --min-degree 1
    gives "-1 -5 -3 -7 4 8 2 6" '1 5\n2 6\n3 7\n4 8\n' --max-degree 1
    gives "-1 -5 -3 -7 4 8 2 6" '1 2 3 4\n5 6 7 8\n' --max-degree 1 --transpose
    gives "-1.5 -3 4 2" 'Stored\r\nc;J;N;P;L\r\n4;3;1;5;1\r\n1,5;1;1;1;0\r\n2;1;1;5;1\r\n3;2;1;5;1\r\n'
    gives "-1" 'l,p,n,j,note,c\n0,1,1,1,checked,1\n'
    gives "-1 -2" ' (1.0e+00+0.0e+00j)  (2.0e+00+0.0e+00j)\n' --max-degree 0
    gives "-1" '0.0e+00 1.0e+00 1 1 1\n' --columns l,p,n,j,value
    gives "-1.5 -3.5 4.5 2.5" '1,5\n2,5\n3,5\n4,5\n' --max-degree 1 --separator semicolon
    gives "-1 -3 4 2.5" '1\n2.500\n3\n4\n' --max-degree 1
    gives "-1 -3 4 2.5" '1\n2,500\n3\n4\n' --max-degree 1 --separator semicolon
    gives "-1 4 -2 3" '1\n2\n3\n4\n' --max-degree 1 --to-table
}

test_columns_without_numbers_are_reported() {
    write_table
    printf '%s\n' l,p,n,j,inner,outer 0,1,1,1,1, >stored
    holds "$(polybasis convert O table stored 2>&1)" "stored: column 6 holds no numbers"
    is_refused 1 "with --columns" 'a,b,note\n1,2,checked\n' --max-degree 0
    gives "-1 -2" 'a,b,note\n1,2,checked\n' --max-degree 0 --columns a,b,note
}

test_labels_and_names_come_back() {
    write_table
    printf '%s\n' l,p,n,j,shell 0,1,1,1,1 1,5,1,1,2 1,5,1,2,3 1,5,1,3,4 >old.csv
    polybasis convert O table old.csv -o new.csv
    same "$(cut -d, -f1-4 new.csv | xargs)" "degree,irrep,copy,row 0,A1,0,0 1,T1,0,0 1,T1,0,1 1,T1,0,2"
    polybasis convert O table new.csv --to-table -o back.csv
    same "$(head -n 1 back.csv)" l,p,n,j,shell
    near 1e-14 "$(sed 1d back.csv)" "$(sed 1d old.csv)"
}

# (a + ib)·1E + (a - ib)·2E = √2 (a F0 + b F1)
test_the_pair_of_t() {
    polybasis coeffs T --max-degree 4 -o table
    local pair=(convert T table - --max-degree 2 --irrep E)
    printf '%s\n' 1+2i "1 - 2.000001i" | polybasis "${pair[@]}" >new.csv
    near 1e-6 "$(sed 1d new.csv | cut -d, -f5)" "1.4142136 2.8284278"
    [[ $(<new.csv) != *i$'\n'* ]]
    holds "$(polybasis convert T table new.csv --to-table | sed -n 3p)" "-2.0000005"
    holds "$(printf '1\n0\n' | polybasis "${pair[@]}" 2>&1)" "not real-valued"
    same "$(seq 7 | polybasis convert T table - --max-degree 2 --irrep A,T | cut -d, -f2 | uniq | xargs)" \
        "irrep A T"
}

test_wrong_coefficients() {
    write_table
    is_refused 2 "--max-degree is needed" '1\n2\n3\n4\n'
    is_refused 1 "stored, line 3: A set has 3 coefficients, but" '1\n2\n3\n' --max-degree 1
    is_refused 1 "line 2: Field 1, '(2.5)', is not" '1\n(2.5)\n3\n4\n' --max-degree 1
    is_refused 1 "line 2: Field 6 is not a number, but it is on line 3" \
        'l,p,n,j,a,b\n0,1,1,1,1,\n1,5,1,1,2,3\n'
    is_refused 1 "give --transpose" '1 2 3 4\n5 6 7 8\n' --max-degree 1
    is_refused 1 "line 1: The comma is ambiguous" '1,5\n2,5\n3,5\n4,5\n' --max-degree 1
    is_refused 1 "line 2: The ',' is ambiguous" '1\n2,500\n3\n4\n' --max-degree 1
    is_refused 1 "looks like the degrees" '0 1 1 1 1\n1 5 1 1 2\n1 5 1 2 3\n1 5 1 3 4\n' --max-degree 1
    is_refused 1 "lacks l = 1, p = 5, n = 1, j = 2" 'l,p,n,j,c\n1,5,1,1,2\n'
    is_refused 1 "line 3: The function l = 0, p = 1, n = 1, j = 1 is also on line 2" \
        'l,p,n,j,c\n0,1,1,1,2\n0,1,1,1,2\n'
    is_refused 1 "line 2: n is 0, but must be" 'l,p,n,j,c\n0,1,0,0,2\n'
    is_refused 1 "line 2: The degrees and irreps to convert have no" 'l,p,n,j,c\n0,1,2,1,2\n'
    is_refused 1 "line 2: The table has no irrep p = 4" 'l,p,n,j,c\n1,4,1,1,2\n'
    is_refused 1 "line 1: The labels must be" 'l,c\n0,1\n' --max-degree 0
    is_refused 2 "Give --to-table" 'degree,irrep,copy,row,c\n0,A1,0,0,2\n'
    is_refused 1 "lacks the irrep E at degree 2" '1\n' --max-degree 4096
}

test_wrong_tables() {
    polybasis coeffs I --max-degree 6 -o table
    refuses 1 "another group or frame" convert O table
    refuses 1 "standard frame, 'I'" convert relion:I table
    head -c 1000 table >part
    refuses 1 "cut short" convert I part
    refuses 1 "missing cannot be opened" convert I missing
}

test_a_table_of_degree_100_reads_back() {
    holds "$(polybasis coeffs I --max-degree 100 | polybasis convert I -)" "degrees 0 to 100"
}

run_tests
