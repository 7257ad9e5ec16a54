// A file that is dropped anywhere on the public page is checked at once.

const form = document.querySelector("[data-drop]");

document.addEventListener("dragover", (event) => {
  event.preventDefault();
  form.classList.add("over");
});
document.addEventListener("dragleave", () => form.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  form.classList.remove("over");
  if (!event.dataTransfer.files.length) return;
  form.elements.pdf.files = event.dataTransfer.files;
  form.requestSubmit();
});
