//! The cells of a row that hold the ends of a link.

use backstitch_input::Row;

pub(super) fn ends<'r>(row: &'r Row, columns: [usize; 2]) -> [&'r str; 2] {
    columns.map(|column| row.cells().get(column).map_or("", |cell| cell))
}

pub(super) fn filled_cells<'r>(row: &'r Row) -> impl Iterator<Item = usize> + 'r {
    row.cells().iter().enumerate().filter(|(_, cell)| !cell.is_empty()).map(|(column, _)| column)
}

pub(super) fn first_filled(row: &Row) -> [usize; 2] {
    let mut filled = filled_cells(row);
    let first = filled.next().unwrap_or(0);
    [first, filled.next().unwrap_or(first + 1)]
}
