//! Small likenesses of published files. `expected.tsv` has the graphs that their authors meant.

use std::path::Path;

use backstitch_graph_files::{Limits, read, read_with};

use crate::{advised, named_links, options};

#[test]
fn each_file_gives_the_graph_that_was_meant_also_under_all_advice() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let (limits, mut followed) = (Limits::default(), Vec::new());
    for row in include_str!("../fixtures/expected.tsv").lines().skip(1) {
        let [name, nodes, links, must, edges] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let path = folder.join(name);
        let files = read(&path, &limits).map(|file| vec![file]).unwrap_or_else(|error| {
            assert_eq!(must, "read or refuse", "{error}");
            let advice = advised(&error);
            followed.extend(advice.iter().map(|_| name));
            advice.iter().map(|it| read_with(&path, &options(it), &limits).unwrap()).collect()
        });
        for file in files {
            let sizes = [file.names().len(), file.link_count()].map(|it| it.to_string());
            assert_eq!(sizes, [nodes, links], "{name}");
            assert_eq!(file.component_count() > 1, must == "disconnected", "{name}");
            let found = named_links(&file);
            let has = |edge: &str| {
                let (a, b) = edge.split_once('-').unwrap();
                found.split(' ').any(|link| link == format!("{}-{}", a.min(b), a.max(b)))
            };
            assert!(edges.split_whitespace().all(has), "{name}: {found}");
            assert!(file.into_network(true).is_ok(), "{name}");
        }
    }
    let expected =
        ["count_line.txt", "cytoscape.sif", "gephi_adjacency_list.csv", "json-line-above-table.k7"];
    assert_eq!(followed, expected);
}
