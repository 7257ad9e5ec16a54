// What a cell holds: the server's reading, in its data attributes, under whatever still waits in the outbox.

import { cardOf, cellAt, grid, rowNumber } from "./grid.js";
import { newId } from "./outbox.js";
import { outbox } from "./status.js";

const done = [];
const undone = [];
const mine = new Set();
// The cell that is being typed in, with the version that the typist saw when they began.
let editing = null;

const entriesOf = (cell) => outbox.entries.filter((each) => each.cell === cell.dataset.cell && each.row === rowNumber(cell));

export function contents(cell) {
  const { uid = "", value = "", excluded = "" } = cell.dataset;
  return entriesOf(cell).at(-1) ?? { id: uid, value, excluded };
}

function versionOf(cell) {
  const latest = contents(cell);
  return latest.refusal ? latest.replaces : latest.id;
}

export function beginEditing(cell) {
  if (editing?.cell !== cell) editing = { cell, saw: versionOf(cell) };
}

export const isEdited = (cell) => editing?.cell === cell && cell.value.trim() !== contents(cell).value;

// Forget what was typed and has not been taken.
export function revert(cell) {
  if (editing?.cell === cell) editing = null;
  entriesOf(cell).filter((entry) => entry.refusal).forEach((entry) => outbox.drop(entry));
  draw(cell);
  outbox.flush();
}

// Each of `changes` is {cell, value, excluded}. Together they are one step of undo.
export function write(changes) {
  undone.length = 0;
  done.push(send(changes));
}

export const undo = () => travel(done, undone);
export const redo = () => travel(undone, done);

function travel(from, to) {
  const changes = from.pop();
  if (changes) to.push(send(changes));
  return changes?.[0]?.cell;
}

// Returns the changes that would undo these.
function send(changes) {
  const entries = [];
  const inverse = changes.map(({ cell, value, excluded = "", replaces }) => {
    const saw = editing?.cell === cell ? editing.saw : versionOf(cell);
    if (editing?.cell === cell) editing = null;
    const refused = entriesOf(cell).filter((entry) => entry.refusal);
    refused.forEach((entry) => outbox.drop(entry));
    const before = contents(cell);
    const { point, series } = cell.dataset;
    const entry = {
      id: newId(), url: grid.dataset.cells, page: location.pathname, cell: cell.dataset.cell, point: Number(point),
      birthmark: grid.dataset.birthmark, series, row: rowNumber(cell), value: value.slice(0, 100), excluded,
      // An undo names the entry that it takes back, so that it cannot silently replace someone else's.
      replaces: replaces && !refused.length && !mine.has(before.id) ? replaces : saw,
    };
    const same = value === before.value && excluded === before.excluded;
    if (!same) entries.push(entry);
    mine.add(entry.id);
    return { cell, value: before.value, excluded: before.excluded, replaces: same ? saw : entry.id };
  });
  outbox.add(entries);
  changes.forEach(({ cell }) => draw(cell));
  return inverse;
}

// Take the server's word for a cell.
export function receive({ cell: column, row, ...reading }) {
  const cell = cellAt(column, row);
  if (!cell) return;
  for (const name of ["uid", "value", "excluded", "slip", "corrected"]) {
    if (reading[name]) cell.dataset[name] = reading[name];
    else delete cell.dataset[name];
  }
  draw(cell);
}

export function draw(cell) {
  const latest = contents(cell);
  if (editing?.cell !== cell && cell.value !== latest.value) {
    cell.value = latest.value;
    if (cell === document.activeElement) cell.select();
  }
  const saved = latest.value ? "saved" : "";
  cell.dataset.state = latest.refusal ? "refused" : latest.url ? "waiting" : latest.excluded ? "excluded" : saved;
  cell.title = latest.refusal || latest.excluded || cell.dataset.slip || cell.dataset.corrected || "";
  cell.setAttribute("aria-invalid", Boolean(latest.refusal));
}

// Beneath each point, why a cell was not saved, and the readings that an ambiguous number could be.
export function showRefusals() {
  grid.querySelectorAll("[data-refusal]").forEach((note) => note.remove());
  for (const entry of outbox.entries) {
    const cell = cellAt(entry.cell, entry.row);
    if (cell) draw(cell);
    if (entry.refusal && (cell || entry.url === grid.dataset.cells)) {
      (cell ? cardOf(cell) : grid).querySelector("[data-refusals]").append(refusalNote(entry, cell));
    }
  }
}

function refusalNote(entry, cell) {
  const note = document.querySelector("#refusal").content.firstElementChild.cloneNode(true);
  note.querySelector("span").textContent = cell ? entry.refusal : `${entry.value}: ${entry.refusal}`;
  const discard = note.querySelector("button");
  (entry.candidates ?? []).forEach((candidate, index) => {
    const button = Object.assign(discard.cloneNode(), { textContent: candidate, onclick: () => answer(index, cell) });
    discard.before(button, " ");
  });
  discard.onclick = () => {
    outbox.drop(entry);
    if (cell) draw(cell);
    cell?.focus();
    outbox.flush();
  };
  return note;
}

// One answer settles every number that was written the same way, as after a paste.
function answer(index, cell) {
  const asked = outbox.entries.filter((entry) => entry.candidates?.length && cellAt(entry.cell, entry.row));
  write(asked.map((entry) => ({ cell: cellAt(entry.cell, entry.row), value: entry.candidates[index] })));
  cell?.focus();
}
