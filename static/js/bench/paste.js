// A block from a spreadsheet, laid into the grid from the current cell. It needs no server.

import { write } from "./cells.js";
import { ask } from "./dialogs.js";
import { cardOf, cards, cellAt, cellsOf, columnNumber, rowNumber, rowsOf } from "./grid.js";

// Lines of cells. Never split at commas: they may be decimal marks.
export function blockOf(text) {
  const separator = text.includes("\t") ? "\t" : ";";
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")));
  while (lines.length && (isBlank(lines[0]) || (lines.length > 1 && isHeader(lines[0])))) lines.shift();
  while (lines.length && isBlank(lines.at(-1))) lines.pop();
  return lines;
}

const isBlank = (line) => line.every((cell) => !cell);
const isHeader = (line) => line.every((cell) => !cell || /^[\p{L}°([#]/u.test(cell));
const widthOf = (lines) => Math.max(...lines.map((line) => line.findLastIndex(Boolean) + 1));
const turned = (lines) => Array.from({ length: widthOf(lines) }, (_, column) => lines.map((line) => line[column] ?? ""));

// Alone, 20,150 is ambiguous. In a block that has 20,15 and no decimal point, it is not.
function commaReader(cells) {
  const proves = (cell) => /^\D*\d+,(\d{1,2}|\d{4,})(?![\d,])|^\D*0,\d/.test(cell);
  const certain = cells.some(proves) && !cells.some((cell) => cell.includes("."));
  return (cell) => (certain ? cell.replace(/^(\D*\d+),(?=\d{3}(?![\d,]))/, "$1.") : cell);
}

function groupsOf(lines, size) {
  const groups = [[]];
  for (const line of lines) {
    if (groups.at(-1).length && (isBlank(line) || groups.at(-1).length === size)) groups.push([]);
    if (!isBlank(line)) groups.at(-1).push(line);
  }
  return groups;
}

export async function paste(start, block) {
  let lines = block;
  const card = cardOf(start);
  const room = cellsOf(start.closest("tr")).length - columnNumber(start);
  if (widthOf(lines) > room) {
    const fill = { columns: widthOf(lines), room };
    if (!(await ask(lines.length <= room ? "paste-turned" : "paste-too-wide", fill))) return;
    lines = turned(lines);
  }
  // More rows than the point has may be meant for the points that follow.
  const following = cards().slice(cards().indexOf(card));
  const rows = rowsOf(card).length;
  let groups = groupsOf(lines, lines.some(isBlank) ? Infinity : rows);
  const even = groups.every((group) => group.length === groups[0].length) || lines.some(isBlank);
  if (groups.length > 1 && groups.length <= following.length && even && rowNumber(start) === 1) {
    const choice = await ask("paste-points", { points: groups.length });
    if (!choice) return;
    if (choice === "here") groups = [lines];
  } else groups = [lines];

  const settle = commaReader(block.flat());
  const changes = groups.flatMap((group, index) => {
    const columns = cellsOf(rowsOf(following[index])[0]).slice(columnNumber(start));
    return group.flatMap((line, down) => line.map((value, across) => ({
      cell: value && columns[across] && cellAt(columns[across].dataset.cell, rowNumber(start) + down),
      value: settle(value),
    })));
  }).filter(({ value }) => value);
  if (changes.some(({ cell }) => !cell || cell.readOnly)) await ask("paste-no-room");
  else write(changes);
}
