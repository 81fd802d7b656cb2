// Keeps the draft at each change, and brings the defaults and what is on offer up to date. The
// server works them out, as it does for the Update button that stands in for this script.
const form = document.getElementById("farm");
let sending = false;
let changed = false;
let leaving = false;

// With the draft in the address, Back and reload show the form as it was left.
function showAddress() {
  const address = `${form.getAttribute("action")}?draft=${form.elements.draft.value}`;
  if (location.pathname + location.search !== address) history.replaceState(null, "", address);
}

function show(page) {
  for (const live of form.querySelectorAll("[data-live]")) {
    live.textContent = page.getElementById(live.id)?.textContent ?? "";
  }
  for (const list of form.querySelectorAll("[data-offered]")) {
    const fresh = page.getElementById(list.id);
    if (!fresh || fresh.dataset.offered === list.dataset.offered) continue;
    const focused = document.activeElement.id;
    // What was typed while the server was answering is kept.
    for (const field of fresh.querySelectorAll("input[name], select[name]")) {
      field.value = form.elements[field.name]?.value ?? field.value;
      if (field.selectedIndex < 0) field.value = "";
    }
    list.replaceWith(fresh);
    document.getElementById(focused)?.focus();
  }
}

async function keep() {
  const body = new URLSearchParams(new FormData(form));
  body.set("action", "keep");
  // A short request may outlive its page, as when the change ends with a click on a link.
  const keepalive = body.toString().length < 60000;
  const answer = await fetch(form.getAttribute("action"), { method: "POST", body, keepalive });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (leaving) return;
  const kept = page.getElementById("farm").elements;
  // The draft has moved if another tab wrote it too, or if the token had expired.
  for (const name of ["csrf_token", "draft", "version"]) form.elements[name].value = kept[name].value;
  showAddress();
  if (!changed) show(page);
}

// One request at a time, so that an earlier state cannot arrive after a later one.
async function keepChanges() {
  changed = true;
  leaving = false;
  showAddress();
  if (sending) return;
  sending = true;
  while (changed && !leaving) {
    changed = false;
    const failed = await keep().then(() => false, () => true);
    document.getElementById("not-kept").hidden = !failed || leaving;
  }
  sending = false;
}

form.addEventListener("change", keepChanges);
form.addEventListener("submit", () => (leaving = true));
for (const button of form.querySelectorAll("[value=update]")) button.hidden = true;
