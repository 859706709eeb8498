// Asks before a form with `data-confirm` is sent, and keeps a double click from sending any form twice.

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[method=post]")) return;
  const { confirm: question } = form.dataset;
  if (form.getAttribute("aria-busy") || (question && !confirm(question))) event.preventDefault();
  else form.setAttribute("aria-busy", "true");
});

// The back button restores a page as it was left.
window.addEventListener("pageshow", () => {
  for (const form of document.forms) form.removeAttribute("aria-busy");
});
