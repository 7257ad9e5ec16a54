// Adds and clears the rows of a term list's form.
const terms = document.querySelector(".terms");
const body = terms.querySelector("tbody");
const total = terms.querySelector("[name$=TOTAL_FORMS]");

function clear(row) {
  for (const errors of row.querySelectorAll(".errorlist")) errors.remove();
  for (const field of row.querySelectorAll("input, select")) {
    field.value = "";
    for (const name of ["aria-invalid", "aria-describedby"]) field.removeAttribute(name);
  }
}

function add() {
  const index = body.rows.length;
  const row = body.rows[index - 1].cloneNode(true);
  clear(row);
  for (const field of row.querySelectorAll("input, select")) {
    field.name = field.name.replace(/\d+/, index);
    field.id = field.id.replace(/\d+/, index);
    field.ariaLabel = field.ariaLabel.replace(/\d+$/, index + 1);
  }
  body.append(row);
  total.value = index + 1;
  row.querySelector("input").focus();
}

terms.addEventListener("click", ({ target }) => {
  if (target.dataset.do === "clear") clear(target.closest("tr"));
  if (target.dataset.do === "add" && body.rows.length < Number(terms.dataset.most)) add();
});
