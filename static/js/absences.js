// Offers only the vehicles of the chosen truck type.

const type = document.getElementById("truck");

function showVehicles() {
  for (const group of document.querySelectorAll("fieldset[data-truck]")) {
    group.hidden = group.disabled = group.dataset.truck !== type.value;
  }
}

type?.addEventListener("change", showVehicles);
showVehicles();
