// What any page may need: focus on the first error, print buttons, no form sent twice, small aids to forms.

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

const zones = document.querySelector("select[data-local-time-zone]");
const localZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zones?.value === "UTC" && [...zones.options].some((option) => option.value === localZone)) zones.value = localZone;

// A search box that hides the rows of a table that don't hold its text. Ticked rows stay.
document.addEventListener("input", (event) => {
  const table = document.getElementById(event.target.dataset.narrows);
  const wanted = event.target.value?.toLowerCase();
  for (const row of table?.tBodies[0].rows ?? []) {
    row.hidden = !row.textContent.toLowerCase().includes(wanted) && !row.querySelector(":checked");
  }
});

// A field marked data-shown-for="kind=a" is shown only while the field named kind has the value a.
// Tests parted by ";" must all hold.
function showChosenFields() {
  for (const input of document.querySelectorAll("[data-shown-for]")) {
    const prefix = input.name.slice(0, input.name.lastIndexOf("-") + 1);
    const tests = input.dataset.shownFor.split(";").map((test) => test.split("="));
    const chosen = tests.every(([name, values]) => values.split(",").includes(input.form.elements[prefix + name]?.value));
    input.closest(".field").hidden = !chosen && input.ariaInvalid !== "true";
  }
}
showChosenFields();
document.addEventListener("change", showChosenFields);
document.addEventListener("htmx:afterSwap", showChosenFields);

// A box in a table's heading that ticks every row in view.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-ticks-all]")) return;
  const boxes = target.closest("table").querySelectorAll("tbody tr:not([hidden]) > :first-child [type=checkbox]");
  for (const box of boxes) box.checked = target.checked;
});

// The calendar beside a date only fills in the text, which is what is sent.
document.addEventListener("click", (event) => {
  const calendar = event.target.closest("input.calendar");
  if (!calendar) return;
  const typed = calendar.previousElementSibling.value.trim().split("/").reverse().join("-");
  calendar.value = /^\d{4}-\d\d-\d\d$/.test(typed) ? typed : "";
  calendar.showPicker?.();
});
document.addEventListener("change", ({ target }) => {
  if (!target.matches("input.calendar")) return;
  const text = target.previousElementSibling;
  text.value = text.dataset.dateStyle === "dmy" ? target.value.split("-").reverse().join("/") : target.value;
  for (const kind of ["input", "change"]) text.dispatchEvent(new Event(kind, { bubbles: true }));
  text.focus();
});

document.addEventListener("click", (event) => {
  const fold = event.target.closest("button.fold");
  if (fold) fold.setAttribute("aria-expanded", fold.getAttribute("aria-expanded") !== "true");
  // A button with data-fills types those values, by name, into its form.
  const filler = event.target.closest("button[data-fills]");
  for (const [name, value] of Object.entries(JSON.parse(filler?.dataset.fills ?? "{}"))) filler.form.elements[name].value = value;
});
