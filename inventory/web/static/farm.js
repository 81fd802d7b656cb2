// Keeps the defaults, the average population and what is on offer up to date. The server
// works them out, as it does for the Update button that stands in for this script.
const form = document.getElementById("farm");
let latest = 0;

async function update() {
  const mine = ++latest;
  const body = new FormData(form);
  body.set("action", "hints");
  body.delete("file");
  const answer = await fetch(form.getAttribute("action"), { method: "POST", body });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (mine !== latest || !answer.ok) return;
  for (const live of form.querySelectorAll("[data-live]")) {
    live.textContent = page.getElementById(live.id)?.textContent ?? "";
  }
  for (const list of form.querySelectorAll("[data-offered]")) {
    const fresh = page.getElementById(list.id);
    if (!fresh || fresh.dataset.offered === list.dataset.offered) continue;
    const focused = document.activeElement.id;
    // What was typed while the server was answering is kept.
    for (const field of fresh.querySelectorAll("[name]")) {
      field.value = form.elements[field.name]?.value ?? "";
      if (field.selectedIndex < 0) field.value = "";
    }
    list.replaceWith(fresh);
    document.getElementById(focused)?.focus();
  }
}

form.addEventListener("change", () => update().catch(() => {}));
for (const button of form.querySelectorAll("[value=update]")) button.hidden = true;
