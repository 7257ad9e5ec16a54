// What is typed under "Before you submit" outlasts a visit to the page that clears a blocker.

const finish = document.querySelector("#finish");
const fields = [...finish.querySelectorAll(".field :is(input[type=text], textarea, select)")];
const keyOf = (field) => `labcal.finish.${location.pathname}.${field.name}`;

try {
  for (const field of fields) {
    field.value ||= sessionStorage.getItem(keyOf(field)) ?? "";
    field.addEventListener("input", () => sessionStorage.setItem(keyOf(field), field.value));
  }
  finish.addEventListener("formdata", () => fields.forEach((field) => sessionStorage.removeItem(keyOf(field))));
} catch {
  // A browser that stores nothing still has the form's Save.
}
