// A field form is first kept on the phone, and then sent: online or not, it takes the same path.
self.queuedForms = (() => {
  const PATIENCE = 8000;

  // crypto.randomUUID needs HTTPS, which the queue itself does not.
  const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

  const setClock = (form) => {
    const [date, time] = form.querySelectorAll(".moment:has([required]) input");
    const options = { timeZone: form.dataset.zone, dateStyle: "short", timeStyle: "short" };
    if (date) [date.value, time.value] = new Intl.DateTimeFormat("sv-SE", options).format(new Date()).split(" ");
  };

  const showErrors = (form, errors) => {
    form.querySelectorAll(".field-error, .notice-bad").forEach((error) => error.remove());
    form.querySelectorAll("[aria-invalid]").forEach((input) => (input.ariaInvalid = null));
    for (const { field, message } of errors) {
      const input = field && form.querySelector(`[name="${field}"]:not([type=hidden]), [name="${field}_text"], [name="${field}_date"]`);
      const line = Object.assign(document.createElement("div"), { className: input ? "field-error" : "notice notice-bad", role: "alert", textContent: message });
      if (input) {
        input.closest(".field").append(line);
        input.closest("details")?.setAttribute("open", "");
        input.ariaInvalid = "true";
      } else form.prepend(line);
    }
    form.querySelector("[role=alert]")?.scrollIntoView({ block: "center" });
  };

  const clear = (form) => {
    form.reset();
    form.querySelectorAll(".picker input").forEach((input) => (input.value = ""));
    form.querySelector("[id^=follow-]")?.replaceChildren();
    form.elements.client_id.value = newId();
    photosOf(form).set([]);
    showErrors(form, []);
    setClock(form);
  };

  const load = (form, entry) => {
    clear(form);
    entry.fields.forEach(([name, value]) => form.elements[name] && (form.elements[name].value = value));
    form.querySelectorAll("details").forEach((group) => (group.open = true));
    photosOf(form).set(entry.photos);
    showErrors(form, entry.answer.errors ?? []);
  };

  const keep = async (form, person) => {
    const fields = [...new FormData(form)].filter(([name, value]) => typeof value === "string" && name !== "csrfmiddlewaretoken");
    const id = form.elements.client_id.value;
    const entry = {
      id,
      fields,
      owner: person.key,
      kind: form.dataset.queued,
      site: Number(form.dataset.site),
      url: form.getAttribute("action"),
      summary: fields.filter(([name]) => /_text$|^description$|^value$/.test(name)).map(([, value]) => value),
      photos: await photosOf(form).get(),
      madeAt: (await outbox.get(id))?.madeAt ?? Date.now(),
      savedAt: Date.now(),
      answer: { outcome: "waiting" },
    };
    await outbox.save(entry);
    return entry;
  };

  const submit = async (form) => {
    const person = await phone.ready, kept = form.querySelector("[data-kept]");
    kept.hidden = true;
    const entry = person && (await keep(form, person).catch(() => null));
    if (!entry) {
      // The phone has no room, or allows no storage.
      return navigator.onLine && form.elements.csrfmiddlewaretoken ? form.submit() : showErrors(form, [{ message: form.dataset.notKept }]);
    }
    const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE, { outcome: "waiting" }));
    const answer = await Promise.race([outbox.send(entry, person), patience]);
    if (answer.outcome === "refused") return showErrors(form, answer.errors);
    clear(form);
    if (answer.outcome === "sent") return location.assign(answer.url);
    kept.hidden = false;
    kept.scrollIntoView({ block: "center" });
    navigator.storage?.persist?.();
    phone.sendSoon();
  };

  for (const form of document.querySelectorAll("form[data-queued]")) {
    // A page that comes back from the browser's history must not reuse the id of a sheet that was filed.
    form.elements.client_id.value = newId();
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const button = form.querySelector(".btn-primary");
      button.disabled = true;
      submit(form).finally(() => (button.disabled = false));
    });
  }

  return { clear, load };
})();
