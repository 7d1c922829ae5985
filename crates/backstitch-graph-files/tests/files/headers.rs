use crate::{check, check_path, check_refusal, named_links, parsed_with};

#[test]
fn the_ends_are_found_wherever_they_stand() {
    for text in [
        "ID,Node1,Node2\nL1,a,b\nL2,b,c",
        "cable,End A,End B\n1,a,b\n2,b,c",
        "name,bus0,bus1,x,lat0,lat1\nl,a,b,1,2,3\nm,b,c,1,3,4",
        "name,bus1,bus0\n-,-,-\n1,b,a\n2,c,b",
        "name,bus0,bus1,type\n1,a,b,\n2,b,c,",
        "id,fbus,tbus\n1,a,b\n2,b,c",
        "year,A,B\n1990,a,b\n1990,b,c",
        "Node 1,Type,Node 2\na,x,b\nb,x,c",
        "local_host,local_port,remote_host,remote_port\na,eth0,b,eth0\nb,eth1,c,eth0",
        "start_time,end_time,site_a,site_z\n1,2,a,b\n2,3,b,c",
        "src_port,dst_port,src_ip,dst_ip\n1,2,a,b\n2,3,b,c",
        "ship,from_port,to_port\nAda,a,b\nBea,b,c",
        "from_name,to_name,from_id,to_id\na,b,1,2\nb,c,2,3",
        "id,city,neighbour\n1,a,b\n2,b,c",
        "id from to link length\n1 a b 5\n2 b c 5",
        "id day from to length (km)\n1 7 a b 5\n2 7 b c 5",
        "who,whom,f1,f2\na,b,1,2\nb,c,2,3",
        "#id,source,target\n1,a,b\n2,b,c",
        "| km | from | to |\n|---|---|---|\n| 5 | a | b |\n| 6 | b | c |",
    ] {
        check_path(text);
    }
    check("from,to,flip,delete,insert\n0,1,0,0,0\n1,0,0,1,0\n0,1,0,0,0", "0|1", "0-1");
    check("id,boss,name\n2,1,Ann\n3,2,Bob", "2|1|3", "0-1 0-2");
}

#[test]
fn a_header_that_leaves_a_choice_is_refused() {
    for text in [
        "from_land,to_land,from_town,to_town\nCH,CH,a,b\nCH,DE,b,c",
        "id,node1,node2,from,to\n1,a,b,1990,2000\n2,b,c,1991,2000",
        "weight,here,there,owner\n1,a,b,x\n1,b,c,y",
    ] {
        check_refusal(text, "line 1: cannot tell the two ends from this header: they may be");
    }
    check_refusal("# id from to\n7 a b\n8 b c", "line 2: cannot tell the two ends: the comment");
}

#[test]
fn a_missing_end_does_not_move_the_columns() {
    check_refusal("name,bus0,bus1\n1,1,\n2,1,", "line 2: a link needs two ends");
    check_refusal(",b,1\nb,c,2\nc,d,1", "line 1: a link needs two ends");
    check_refusal("name,bus0,bus1", "read as an edge list, the file has no nodes");
}

#[test]
fn columns_are_given_by_heading_or_by_number() {
    let table = "Cables\nsource,target,Hier,Dort\nx,y,a,b\ny,z,b,c";
    for (text, columns) in [
        (table, "hier, DORT"),
        (table, "3,4"),
        (table, "Hier,4"),
        ("# n here there\n7 a b\n8 b c", "here,there"),
        ("Nr;Von;Nach;km\n1;a;b;5\n2;b;c;6", "2,3"),
        ("1\ta\t\tb\n2\tb\t\tc", "2,4"),
        (r#"[{"u": "a", "v": "b"}, {"u": "b", "v": "c"}]"#, "u,v"),
        (r#"[["a", "knows", "b"], ["b", "knows", "c"]]"#, "1,3"),
    ] {
        assert_eq!(named_links(&parsed_with(text, columns).unwrap()), "a-b b-c", "{text}");
    }
    let refusal = |text, columns| parsed_with(text, columns).unwrap_err().to_string();
    assert!(refusal(table, "Hier,Da").starts_with("no header has the two columns `Hier,Da`"));
    assert!(refusal("a,b\nb,c", "1,3").starts_with("line 1: a link needs two ends"));
    assert!(refusal("graph { a -- b }", "1,2").contains("is for edge lists and JSON"));
}
