// The line that says whether every reading has been saved. Any page that has it also sends what is still waiting.

import { Outbox } from "./outbox.js";

const line = document.querySelector("#outbox");
export const outbox = new Outbox(line.dataset);

function show() {
  const waiting = outbox.waiting.length;
  const refused = outbox.entries.filter((entry) => entry.refusal);
  let state = outbox.state;
  if (state === "saved" && refused.length) state = "refused";
  if (!["saved", "sending", "refused"].includes(state) && !outbox.durable) state = "fragile";
  line.dataset.state = state;
  for (const words of line.querySelectorAll("[data-when]")) words.hidden = words.dataset.when !== state;
  for (const count of line.querySelectorAll("[data-count]")) count.textContent = waiting || refused.length;
  const list = line.querySelector("[data-refusals]");
  if (list) list.textContent = refused.map(({ value, refusal }) => `${value}: ${refusal}`).join(" ");
  if (refused.length) line.querySelector("[data-refused-link]").href = refused[0].page;
}

outbox.addEventListener("change", show);
line.querySelector("[data-discard]")?.addEventListener("click", () => {
  outbox.entries.filter((entry) => entry.refusal).forEach((entry) => outbox.drop(entry));
  show();
});
addEventListener("beforeunload", (event) => {
  if (outbox.waiting.length && !outbox.durable) event.preventDefault();
});
outbox.flush();
