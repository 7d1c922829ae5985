//! Matrix Market, KONECT and METIS, whose files declare their sizes.

use backstitch_graph_files::{Format, Limits, parse};

use crate::{check, check_note, check_refusal, parsed_with};

const BANNER: &str = "%%MatrixMarket matrix coordinate pattern general\n% remark\n";

#[test]
fn a_square_matrix_has_all_its_nodes_in_order_of_mention() {
    for banner in [BANNER, "%MatrixMarket matrix coordinate pattern symmetric\n", ""] {
        let file = check(&format!("{banner}4 4 2\n2 1\n4 2"), "4|2|1|3", "0-1 1-2");
        assert_eq!(file.format(), Format::MatrixMarket);
    }
    check("3 3 2\n0 1\n1 2", "0|1|2", "0-1 1-2");
}

#[test]
fn two_sides_number_their_own_nodes() {
    check(&format!("{BANNER}1 2 1\n1 1"), "row 1|column 1|column 2", "0-1");
    check("% bip unweighted\n1 1\n2 1", "left 1|right 1|left 2", "0-1 1-2");
    check("% bip unweighted\n% 1 2 1\n1 1", "left 1|right 1|left 2", "0-1");
    check("% bip unweighted\n1 3\n2 3", "1|3|2", "0-1 1-2");
    check("% sym unweighted\n% 1 3 3\n2 1", "2|1|3", "0-1");
}

#[test]
fn a_matrix_may_have_its_sizes_in_a_comment_or_none() {
    for body in ["%3 3 2\n2 1\n3 2", "# 3 3 2\n% more\n2 1 1\n3 2 7", "2 1\n3 2", "2 1 .5\n3 2 .5"]
    {
        check(&format!("{BANNER}{body}"), "2|1|3", "0-1 0-2");
    }
    check(&format!("{BANNER}% 4 4 2\n2 1\n3 2"), "2|1|3|4", "0-1 0-2");
    check(&format!("{BANNER}% 1 2 1\n1 1"), "row 1|column 1|column 2", "0-1");
    check(&format!("{BANNER}% 1 5 2024\n3 3 2\n2 1\n3 2"), "3|2|1", "0-1 1-2");
}

#[test]
fn commented_sizes_that_do_not_fit_are_ignored_with_a_note() {
    for sizes in ["3 3 1", "3 3 4", "2 2 2", "9 9 9"] {
        for body in ["2 1\n3 2", "2 1 5\n3 2 7", "2\t1 .5\n3\t2 .5"] {
            let file = check(&format!("{BANNER}% {sizes}\n{body}"), "2|1|3", "0-1 0-2");
            check_note(&file, "the sizes on line 3 do not fit");
        }
    }
    let symmetric = BANNER.replace("general", "symmetric");
    check(&format!("{symmetric}% 2 3 3\n2 1\n3 2"), "2|1|3", "0-1 0-2");
    check(&format!("{BANNER}% 3 3 2\nfrom to\na b\nb c"), "a|b|c", "0-1 1-2");
    check_refusal(&format!("{BANNER}% 3 4 9\n1 2 5\n2 3 7"), "line 3: this line declares 9 links");
}

#[test]
fn spaces_and_tabs_may_be_mixed() {
    for top in ["% sym positive\n", "% asym positive\n% 2 3 3\n", "%%MatrixMarket\n%3 3 2\n"] {
        for body in ["1 2\t1\t900\n2 3\t1\t901", "1\t2 1 900\n2\t3 1 901", "1 2\t5 9\n2 3\t6 8"] {
            check(&format!("{top}{body}"), "1|2|3", "0-1 1-2");
        }
    }
    for banner in [BANNER, ""] {
        check(&format!("{banner}3 3\t2\n1 2\t7\n2 3\t7"), "3|1|2", "0-2 1-2");
    }
}

#[test]
fn a_konect_banner_without_sizes_may_stand_above_any_edge_list() {
    check("% sym unweighted\n1,2\n2,3", "1|2|3", "0-1 1-2");
    check("% sym unweighted\na b\nb c", "a|b|c", "0-1 1-2");
    check("% sym unweighted\n4 4 2\n1 2\n2 3", "4|1|2|3", "1-2 2-3");
    assert_eq!(parsed_with("% sym unweighted\n1 2\n2 3", "1,2").unwrap().link_count(), 2);
}

#[test]
fn a_link_that_konect_removes_is_not_kept() {
    for top in ["% asym dynamic\n\n", "% sym dynamic\n% 3 3 3\n", "% bip dynamic\n\n"] {
        check_refusal(
            &format!("{top}1 2 +1 7\n2 3 +1 8\n1 2 -1 9"),
            "line 5: this row of a dynamic",
        );
    }
    check("% sym dynamic\n1 2 +1 7\n2 3 +1 8", "1|2|3", "0-1 1-2");
    check("% sym signed\n1 2 +1\n2 3 -1", "1|2|3", "0-1 1-2");
}

#[test]
fn a_file_that_breaks_its_sizes_is_refused() {
    for (body, start) in [
        ("3 3 2\n1 2", "line 3: this line declares 2 links, but the file has 1"),
        ("3 3 1\n1 4", "line 4: there is no node 4"),
        ("3 3 1\n0 3", "line 3: this line declares 3 nodes, but there are links to both 0 and 3"),
        ("3 3 1\n1 x", "line 4: expected a whole number"),
        ("%3 4 2\n1 2", "line 3: this line declares 2 links, but the file has 1"),
        ("3 2\n1 2\n2 3", "line 3: this row seems to count"),
        ("18446744073709551615 9 0", "line 3: 18446744073709551615 parties"),
    ] {
        check_refusal(&format!("{BANNER}{body}"), start);
    }
    check_refusal("%%MatrixMarket matrix array real general\n1 1\n0", "Matrix Market's dense");
    check_refusal("% asym unweighted\n% 3 2 2\n1 2", "line 2: this line declares 3 links");
}

#[test]
fn metis_lines_are_nodes_whatever_weights_they_hold() {
    for text in [
        "% remark\n4 2\n2\n% remark\n1 4\n\n2\n\n",
        "4 2 1\n2 9\n1 9 4 9\n\n2 9",
        "4 2 10\n3 2\n3 1 4\n3\n3 2",
        "4 2 111 2\n3 3 3 2 9\n3 3 3 1 9 4 9\n3 3 3\n3 3 3 2 9",
    ] {
        assert_eq!(check(text, "1|2|3|4", "0-1 1-3").format(), Format::Metis);
    }
    check("3 1\n2\n1", "1|2|3", "0-1");
}

#[test]
fn metis_must_agree_with_its_counts_and_with_itself() {
    for (text, start) in [
        ("3 2\n2\n1 3\n1", "line 2: in METIS, nodes 1 and 3 must list each other"),
        ("2 1\n2\n1\n1", "line 4: the METIS header counts 2 nodes"),
        ("2 1\n1\n0", "line 3: METIS numbers the nodes from 1 to 2"),
        ("2 1 1\n2\n1", "line 2: the METIS header promises a weight"),
        ("2 1 7\n2\n1", "line 1: a METIS file starts with"),
        ("5000000 1\n2\n1", "line 1: 5000000 parties"),
    ] {
        let refusal = parsed_with(text, "metis").unwrap_err().to_string();
        assert!(refusal.starts_with(start), "{refusal}");
    }
}

#[test]
fn each_format_is_parsed_from_its_name() {
    assert!(Format::ALL.iter().all(|&format| format.name().to_uppercase().parse() == Ok(format)));
    assert_eq!("mtx".parse(), Ok(Format::MatrixMarket));
}

proptest::proptest! {
    #![proptest_config(crate::properties::seeded())]

    #[test]
    fn no_small_table_makes_a_reader_panic(
        text in "(%%MatrixMarket\n|% bip x\n(% [0-3] [0-3]\n)?|from,to\n|# a b c\n)?([0-4ab:>{}\\[(-]?[ ,\t|]?[0-4a]?[ ,\t]?[0-4b]?( [0-3])?\n){0,6}",
        rows in proptest::collection::vec(proptest::collection::vec(0..4, 0..5), 0..5),
    ) {
        let json = format!("{rows:?}");
        for text in [&text, &json, &json.replace("], ", "\n").replace(['[', ']', ','], "")] {
            let _ = parse(text, &Limits::default()).map(|file| file.into_network(true));
            for option in Format::ALL.iter().map(|format| format.name()).chain(["2,3", "a,b"]) {
                let _ = parsed_with(text, option).map(|file| file.into_network(true));
            }
        }
    }
}
