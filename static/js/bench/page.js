// The bench page's keys and buttons.

import { beginEditing, contents, isEdited, redo, revert, undo, write } from "./cells.js";
import { ask } from "./dialogs.js";
import "./finish.js";
import { above, addRow, below, beside, cardOf, cellAt, cellsOf, firstEmpty, grid, isCell, nextInOrder } from "./grid.js";
import { showNext } from "./next.js";
import { follow } from "./live.js";
import { blockOf, paste } from "./paste.js";
import { outbox } from "./status.js";

const finish = document.querySelector("#finish");
let current = null;

// Returns false if the cell was emptied instead, which asks for a reason.
function commit(cell) {
  const value = cell.value.trim();
  const { refusal, value: before } = contents(cell);
  if (isEdited(cell) && value) write([{ cell, value }]);
  else if (!refusal || !value) revert(cell);
  if (value || !before || refusal) return true;
  exclude(cell);
  return false;
}

async function exclude(cell) {
  const { value, excluded, refusal } = contents(cell);
  if (refusal) return revert(cell);
  if (!value || cell.readOnly) return;
  const reason = document.querySelector("#exclude [name=reason]");
  reason.value = "";
  if (await ask(excluded ? "include" : "exclude", { value, excluded })) {
    write([{ cell, value, excluded: excluded ? "" : reason.value.trim() }]);
  }
  cell.focus();
}

function leaveGrid() {
  (finish.querySelector(".field input, .field select") ?? document.querySelector("#finish-title")).focus();
}

function onKey(event, cell) {
  const whole = cell.selectionStart === 0 && cell.selectionEnd === cell.value.length;
  const caret = cell.selectionStart === cell.selectionEnd ? cell.selectionStart : null;
  const go = (find) => commit(cell) && find()?.focus();
  if (event.ctrlKey || event.metaKey) {
    // By the key's place, so that it works on a Thai or Korean layout too.
    const letter = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
    if (letter === "y" || (letter === "z" && event.shiftKey)) return () => redo()?.focus();
    if (letter === "z") return () => (isEdited(cell) ? revert(cell) : undo()?.focus());
    return null;
  }
  if (event.altKey) return null;
  switch (event.key) {
    case "Enter": {
      const filling = !event.shiftKey && !contents(cell).value;
      return () => go(() => nextInOrder(cell, event.shiftKey ? -1 : 1, filling) ?? (event.shiftKey ? null : leaveGrid()));
    }
    case "ArrowUp": return () => go(() => above(cell));
    case "ArrowDown": return () => go(() => below(cell));
    case "ArrowLeft": return !event.shiftKey && (whole || caret === 0) && (() => go(() => beside(cell, -1)));
    case "ArrowRight": return !event.shiftKey && (whole || caret === cell.value.length) && (() => go(() => beside(cell, 1)));
    case "F2": return () => cell.setSelectionRange(cell.value.length, cell.value.length);
    case "Escape": return () => revert(cell);
    case "Delete": return whole && !isEdited(cell) && (() => exclude(cell));
    default: return null;
  }
}

function on(type, handle) {
  grid.addEventListener(type, (event) => isCell(event.target) && handle(event.target, event));
}

on("keydown", (cell, event) => {
  const act = !event.isComposing && onKey(event, cell);
  if (!act) return;
  event.preventDefault();
  act();
});
on("input", beginEditing);
on("focusin", (cell) => {
  if (current !== cell || !isEdited(cell)) cell.select();
  if (current) cardOf(current).classList.remove("current");
  cardOf(cell).classList.add("current");
  current = cell;
  showNext(cell, nextInOrder(cell, 1, !contents(cell).value));
  follow(cell.dataset.point);
});
on("focusout", (cell) => showNext(cell, null));
// A glance at another window must not save half a number.
on("focusout", (cell) => document.hasFocus() && isEdited(cell) && commit(cell));
on("paste", (cell, event) => {
  const block = blockOf(event.clipboardData.getData("text/plain"));
  if (block.flat().length < 2) return;
  event.preventDefault();
  revert(cell);
  paste(cell, block).then(() => cell.focus());
});
addEventListener("pagehide", () => current?.value.trim() && commit(current));

const BUTTONS = {
  undo: () => undo()?.focus(),
  exclude: () => current && exclude(current),
  row: (button) => cellsOf(addRow(cardOf(button))).find((cell) => !cell.readOnly)?.focus(),
  keys: () => ask("keys"),
};
document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-do]");
  if (button) BUTTONS[button.dataset.do](button);
});

// Submitting locks the session, so every reading must have arrived first.
finish.addEventListener("submit", async (event) => {
  const unsaved = () => outbox.entries.some(({ url, cell, row }) => url === grid.dataset.cells || cellAt(cell, row));
  if (!event.submitter?.value.startsWith("submit") || !unsaved()) return;
  event.preventDefault();
  while (outbox.state === "sending") {
    await new Promise((resolve) => outbox.addEventListener("change", resolve, { once: true }));
  }
  if (unsaved()) ask("unsaved");
  else setTimeout(() => finish.requestSubmit(event.submitter));
});

if (!location.hash && !finish.querySelector('[aria-invalid="true"], [role="alert"]')) firstEmpty()?.focus();
