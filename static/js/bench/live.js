// Keeps means, results, budget and findings in step with the server, and with other people's typing.

import { receive, showRefusals } from "./cells.js";
import { grid } from "./grid.js";
import { outbox } from "./status.js";

const SETTLE_MS = 800;
const POLL_MS = 4000;
const shown = new Map();
let point = "";
let stamp = Number(grid.dataset.stamp);
// The stamp of the last whole refresh; a saved reading brings only its own point up to date.
let whole = stamp;
let timer;

function apply(answer) {
  // An answer that was overtaken would put an old value back.
  if (answer.stamp < stamp) return false;
  stamp = answer.stamp;
  answer.cells.forEach(receive);
  for (const [id, html] of Object.entries(answer.parts)) {
    const part = document.getElementById(id);
    if (!part || shown.get(id) === html || (id === "budget" && answer.point !== point)) continue;
    shown.set(id, html);
    part.innerHTML = html;
  }
  if (answer.token) {
    // Signing in again, in another tab, has changed it.
    outbox.token = answer.token;
    for (const input of document.querySelectorAll("[name=csrfmiddlewaretoken]")) input.value = answer.token;
  }
  if (answer.shape) document.querySelector("#reshaped").hidden = answer.shape === grid.dataset.shape;
  return true;
}

async function get(url, parameters) {
  try {
    const response = await fetch(`${url}?${new URLSearchParams({ point, ...parameters })}`, { redirect: "manual" });
    return response.status === 200 ? await response.json() : null;
  } catch {
    return null; // The outbox reports a server that is down, as soon as that matters.
  }
}

async function refresh(since = whole) {
  clearTimeout(timer);
  const answer = !document.hidden && outbox.state !== "sending" && (await get(grid.dataset.live, { since }));
  if (answer && apply(answer)) whole = answer.stamp;
  later(POLL_MS);
}

function later(delay) {
  clearTimeout(timer);
  timer = setTimeout(refresh, delay);
}

// Show this point's budget.
export async function follow(next) {
  if (next === point) return;
  point = next;
  const answer = await get(grid.dataset.cells);
  if (answer) apply(answer);
}

outbox.extra = () => ({ point });
outbox.addEventListener("change", showRefusals);
outbox.addEventListener("answer", ({ detail: { url, answer } }) => {
  if (url === grid.dataset.cells) apply(answer);
  later(answer.outcomes.some(({ status }) => status === "held") ? 0 : SETTLE_MS);
});
// A standard may have been put right in another tab.
addEventListener("focus", () => refresh(""));
showRefusals();
later(POLL_MS);
