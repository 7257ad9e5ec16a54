// Where the cells are, and how the keyboard moves among them.

export const grid = document.querySelector("#grid");
const MAX_ROWS = 500;

export const isCell = (element) => element.matches?.("input[data-cell]") ?? false;
export const cards = () => [...grid.querySelectorAll("[data-visit]")];
export const cardOf = (cell) => cell.closest("[data-visit]");
export const rowsOf = (card) => [...card.querySelector("tbody").rows];
export const rowNumber = (cell) => Number(cell.dataset.row);
export const cellsOf = (row) => [...row.querySelectorAll("input[data-cell]")];
export const columnNumber = (cell) => cellsOf(cell.closest("tr")).indexOf(cell);

// The cell of a column, with rows added if the column is too short for it.
export function cellAt(column, row) {
  const first = grid.querySelector(`input[data-cell="${CSS.escape(column)}"]`);
  if (!first || row > MAX_ROWS) return null;
  const card = cardOf(first);
  while (rowsOf(card).length < row) addRow(card);
  return cellsOf(rowsOf(card)[row - 1])[columnNumber(first)];
}

export function addRow(card) {
  const rows = rowsOf(card);
  const row = rows.at(-1).cloneNode(true);
  const number = rows.length + 1;
  Object.assign(row.cells[0], { textContent: number, id: `row-${card.dataset.visit}-${number}` });
  for (const cell of cellsOf(row)) {
    for (const name of ["uid", "value", "excluded", "state", "slip", "corrected", "spare"]) delete cell.dataset[name];
    for (const name of ["title", "aria-invalid", "aria-describedby", "value"]) cell.removeAttribute(name);
    cell.setAttribute("aria-labelledby", cell.getAttribute("aria-labelledby").replace(/\S+$/, row.cells[0].id));
    cell.dataset.row = number;
    cell.classList.remove("next");
    cell.placeholder = "";
    cell.value = "";
  }
  rows.at(-1).after(row);
  return row;
}

// The order that the method reads in: across each row, every second row backwards, or down each column.
function readingOrder(card) {
  const rows = rowsOf(card).map(cellsOf);
  const turns = [...new Set(rows[0].map((cell) => cell.dataset.turn))].sort();
  const { order } = grid.dataset;
  return turns.flatMap((turn) => {
    const block = rows.map((row) => row.filter((cell) => cell.dataset.turn === turn));
    if (order === "down") return block[0].flatMap((_, column) => block.map((row) => row[column]));
    return block.flatMap((row, index) => (order === "there-and-back" && index % 2 ? row.reverse() : row));
  });
}

const isAsked = (cell) => !cell.readOnly && !("spare" in cell.dataset);

// While `filling` an empty grid, cells that another person or an import has filled are passed over.
export function nextInOrder(cell, step, filling) {
  const order = cards().flatMap(readingOrder);
  if (step < 0) order.reverse();
  return order.slice(order.indexOf(cell) + 1).find((each) => isAsked(each) && !(filling && each.value));
}

export const firstEmpty = () => cards().flatMap(readingOrder).find((cell) => isAsked(cell) && !cell.value);

function inNeighbour(cell, step, pick) {
  const all = cards();
  const card = all[all.indexOf(cardOf(cell)) + step];
  return card && pick(rowsOf(card).map(cellsOf));
}

export function above(cell) {
  const column = columnNumber(cell);
  if (rowNumber(cell) > 1) return cellAt(cell.dataset.cell, rowNumber(cell) - 1);
  return inNeighbour(cell, -1, (rows) => rows.at(-1)[column] ?? rows.at(-1).at(-1));
}

// Below a full column there is always room for one more reading.
export function below(cell) {
  const last = rowNumber(cell) === rowsOf(cardOf(cell)).length;
  if (!last || (cell.value && !cell.readOnly)) return cellAt(cell.dataset.cell, rowNumber(cell) + 1);
  return inNeighbour(cell, 1, (rows) => rows[0][columnNumber(cell)] ?? rows[0].at(-1));
}

export function beside(cell, step) {
  const row = (rows) => rows[rowNumber(cell) - 1] ?? rows.at(-1);
  return cellsOf(cell.closest("tr"))[columnNumber(cell) + step] ?? inNeighbour(cell, step, (rows) => row(rows).at(step > 0 ? 0 : -1));
}
