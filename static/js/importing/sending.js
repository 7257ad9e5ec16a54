// A form that sends files: shows how far they are, and says so when they don't arrive.

const form = document.querySelector("[data-sends-files]");
const status = form?.querySelector(".sending");

function show(words, fraction) {
  const bar = status.querySelector("progress");
  status.querySelector("span").textContent = words ?? "";
  bar.hidden = fraction === undefined;
  if (fraction < 1) bar.value = fraction;
  else bar.removeAttribute("value");
}

form?.addEventListener("htmx:beforeRequest", (event) => {
  const many = form.querySelector("[data-most-files]");
  if (many && many.files.length > Number(many.dataset.mostFiles)) {
    event.preventDefault();
    show(status.dataset.tooMany);
    return;
  }
  show(status.dataset.sending, 0);
  event.detail.xhr.upload.addEventListener("progress", ({ loaded, total }) => {
    show(loaded < total ? status.dataset.sending : status.dataset.working, loaded / total);
  });
});
form?.addEventListener("htmx:afterRequest", (event) => {
  show(event.detail.successful ? "" : status.dataset.failed);
});
// An answer holds only for the files and choices that were sent.
form?.addEventListener("change", () => form.querySelector("#answer").replaceChildren());
