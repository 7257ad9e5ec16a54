// Dresses the specimen certificate, and scales its sheet to the room that it has.

const SHEET_PX = 794;

function fit() {
  const frame = document.querySelector("#specimen iframe");
  const body = frame?.contentDocument?.body;
  if (!body) return;
  body.style.zoom = frame.clientWidth / SHEET_PX;
  frame.style.height = `${Math.ceil(body.getBoundingClientRect().height) + 4}px`;
}

// A frame's "load" does not bubble, so it is caught on its way down.
document.addEventListener("load", async ({ target }) => {
  if (!target.matches?.("#specimen iframe")) return;
  const sheet = target.contentDocument;
  for (const each of sheet.querySelectorAll("[data-style]")) each.style.cssText = each.dataset.style;
  fit();
  await sheet.fonts.ready;
  fit();
}, true);
window.addEventListener("resize", fit);
for (const frame of document.querySelectorAll("#specimen iframe")) frame.dispatchEvent(new Event("load"));
