// Marks the cell that Enter goes to, and names it above the grid.

import { cardOf } from "./grid.js";

const line = document.querySelector("#next");
let marked = null;

function mark(on) {
  if (!marked) return;
  marked.classList.toggle("next", on);
  marked.placeholder = on ? "↵" : "";
}

export function showNext(cell, next) {
  mark(false);
  marked = next;
  mark(true);
  // It keeps its room, so that nothing moves under the pointer.
  line.classList.toggle("shown", Boolean(next));
  if (!next) return;
  const [point, column, row] = next.getAttribute("aria-labelledby").split(" ").map((id) => document.getElementById(id));
  const words = [column.firstChild.textContent.trim(), row.textContent];
  if (cardOf(next) !== cardOf(cell)) words.unshift(point.dataset.title);
  line.querySelector("strong").textContent = words.join(" · ");
}
