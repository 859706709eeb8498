// Searching and ticking many of a supplier's products at once.

import { counted } from "../format.js";
import { matcher } from "../orders/cells.js";
import { searchForm } from "../search-form.js";

const FEW_PRODUCTS = 8;

function enhance(group) {
  const [search, button, status] = ["[type=search]", "button", "[role=status]"].map((part) => group.querySelector(part));
  const boxes = [...group.querySelectorAll("[type=checkbox]")];
  const listed = () => boxes.filter((box) => !box.parentElement.hidden);
  const areAllTicked = () => listed().every((box) => box.checked);

  function show() {
    const matches = matcher(search.value);
    for (const box of boxes) box.parentElement.hidden = !matches(searchForm(box.parentElement.textContent));
    const ticked = boxes.filter((box) => box.checked).length;
    status.textContent = ticked ? `${counted(ticked, "product")} ticked.` : "";
    button.textContent = areAllTicked() ? "Untick these" : "Tick these";
    button.disabled = !listed().length;
  }

  button.addEventListener("click", () => {
    const checked = !areAllTicked();
    for (const box of listed()) box.checked = checked;
    show();
  });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  group.addEventListener("input", show);
  search.parentElement.hidden = boxes.length <= FEW_PRODUCTS;
  show();
}

document.querySelectorAll("#supplied").forEach(enhance);
