// Suggestions under a failure's description. With no answer from the server, the form stays as it is.
for (const description of document.querySelectorAll("textarea[data-help]")) {
  const PAUSE_MILLISECONDS = 600;
  const PATIENCE_MILLISECONDS = 10_000;
  const LONGEST_SENT = 500;
  const form = description.form;
  const help = Object.assign(document.createElement("div"), { className: "sheet-help" });
  description.closest(".field").after(help);
  let timer;

  const inputOf = (button) => form.elements[button.dataset.fills];
  const buttons = () => [...help.querySelectorAll("[data-fills]")];
  const showChosen = () => {
    for (const button of buttons()) button.ariaPressed = String(inputOf(button).value === button.value);
  };

  // A hidden value must stay in sight, so the button that chose it outlives the suggestions that it came with.
  const replaceOffers = (html) => {
    const chosen = buttons().filter(
      (button) => button.ariaPressed === "true" && inputOf(button).type === "hidden",
    );
    help.innerHTML = html;
    for (const button of chosen) {
      const isSame = (other) => other.dataset.fills === button.dataset.fills && other.value === button.value;
      const sibling = buttons().find((other) => other.dataset.group === button.dataset.group);
      if (!buttons().some(isSame)) (sibling?.parentElement ?? help).append(button);
    }
    showChosen();
  };

  // An imported sheet may tell only the work done.
  const typed = () => description.value || form.elements.action?.value || "";

  const ask = async () => {
    const text = typed();
    const address = new URL(description.dataset.help, location.href);
    address.searchParams.set("text", text.slice(0, LONGEST_SENT));
    try {
      const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MILLISECONDS) });
      const html = response.ok && !response.redirected ? await response.text() : "";
      if (text === typed()) replaceOffers(html);
    } catch {
      // No network.
    }
  };

  description.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MILLISECONDS);
  });

  help.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-fills]");
    if (!button) return;
    const wasChosen = button.ariaPressed === "true";
    for (const other of buttons()) {
      if (other.dataset.group === button.dataset.group && other.ariaPressed === "true")
        inputOf(other).value = "";
    }
    inputOf(button).value = wasChosen ? "" : button.value;
    showChosen();
  });

  form.addEventListener("change", showChosen);
  form.addEventListener("reset", () => {
    // A reset leaves hidden fields as they are.
    for (const input of form.querySelectorAll("[data-suggested]")) input.value = "";
    help.replaceChildren();
  });
  if (typed()) ask();
}
