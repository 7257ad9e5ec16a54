// Opens a <dialog> whose form has method="dialog". Gives the value of the button that closed it, or "".
export function ask(id, fill = {}) {
  const dialog = document.getElementById(id);
  for (const slot of dialog.querySelectorAll("[data-slot]")) slot.textContent = fill[slot.dataset.slot] ?? "";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}
