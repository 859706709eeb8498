// A webhook's page, which follows a delivery until its attempt has been made.

const INTERVAL_MS = 500;
const secret = document.getElementById("new-secret");
const followed = document.getElementById("followed");

// The page is the answer to a form, which a reload must not send again.
if (secret) history.replaceState(null, "", secret.dataset.page);

async function follow() {
  const response = await fetch(location.href).catch(() => null);
  if (response && response.status < 500) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const latest = page.getElementById("followed");
    // The user is signed out, or the webhook is deleted.
    if (!latest) return location.reload();
    if (!latest.hasAttribute("data-waiting")) {
      followed.replaceChildren(...latest.children);
      return document.getElementById("log").replaceWith(page.getElementById("log"));
    }
  }
  setTimeout(follow, INTERVAL_MS);
}

if (followed?.hasAttribute("data-waiting")) setTimeout(follow, INTERVAL_MS);
