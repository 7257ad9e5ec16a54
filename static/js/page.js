// What every page does: print buttons, focus on the first error, and no form sent twice.

document.querySelector('[aria-invalid="true"]')?.focus();

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

const DOUBLE_CLICK_MS = 1500;
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (event.timeStamp - Number(form.dataset.sentAt ?? -Infinity) < DOUBLE_CLICK_MS) event.preventDefault();
  else form.dataset.sentAt = event.timeStamp;
});
