// Marks the cells that differ from the plan, so that a change in a long table is not overlooked.

function mark(control) {
  const read = (text) => (control.type === "number" && text !== "" ? Number(text) : text);
  const now = read(control.dataset.now);
  const differs = control.value !== "" && read(control.value) !== now;
  control.classList.toggle("changed", differs);
  control.title = differs ? `Now ${now === "" ? "no limit" : now}` : "";
}

for (const control of document.querySelectorAll("[data-now]")) {
  mark(control);
  control.addEventListener("input", () => mark(control));
}
