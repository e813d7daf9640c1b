// A field form is first kept on the phone, and then sent: online or not, it takes the same path.
// Most file a new record each time. One with `data-about` keeps changing the same record, and has one entry.
self.queuedForms = (() => {
  const PATIENCE = 8000, CLOCK_DRIFT = 5 * 60_000;
  const words = document.querySelector("[data-queue-words]").dataset;
  let skew = 0;

  // crypto.randomUUID needs HTTPS, which the queue itself does not.
  const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const idOf = (form, person) => (form.dataset.about ? `${person.key} ${form.dataset.about}` : form.elements.client_id.value);
  const clockOf = (form) => [...((form.querySelector(".moment:has([name=at_date])") ?? form.querySelector(".moment"))?.children ?? [])];
  const siteTime = (form, ahead = 0) =>
    new Intl.DateTimeFormat("sv-SE", { timeZone: form.dataset.zone, dateStyle: "short", timeStyle: "short" }).format(Date.now() + skew + ahead);

  // A time that nobody has touched follows the clock, however long the page stays open.
  const tick = (form, always = false) => {
    const [date, time] = clockOf(form);
    if (!date || !form.dataset.zone || !(always || form.dataset.shownTime === `${date.value} ${time.value}`)) return;
    if (!always && [date, time].includes(document.activeElement)) return;
    [date.value, time.value] = (form.dataset.shownTime = siteTime(form)).split(" ");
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

  // What the server is bound to refuse is better said while the person is still at the machine.
  const plainFaults = async (form) => {
    const [date, time] = clockOf(form), faults = [];
    if (date && `${date.value} ${time.value}` > siteTime(form, CLOCK_DRIFT)) faults.push({ field: date.name, message: words.future });
    for (const picker of form.querySelectorAll(".picker[data-source='']")) {
      const [chosen, box] = picker.querySelectorAll("input"), kit = await phone.kit(form.dataset.site);
      const isWhole = picker.dataset.list === "stocks" ? kit?.hasAllStocks : kit?.isWhole;
      if (chosen.value || !isWhole) continue;
      const matches = keptMatches(kit, picker.dataset.list, box.value.trim());
      const hasCode = ({ label }) => label.split(" · ")[0].localeCompare(box.value.trim(), "en", { sensitivity: "base" }) === 0;
      const meant = matches.length === 1 ? matches : matches.filter(hasCode);
      if (meant.length === 1) [chosen.value, box.value] = [meant[0].pk, meant[0].label];
      else faults.push({ field: box.name, message: matches.length ? words.several : words.noMatch });
    }
    return [...faults, ...(form.extraFaults?.() ?? [])];
  };

  const clear = (form) => {
    form.reset();
    delete form.dataset.isEditing;
    form.querySelectorAll(".picker input").forEach((input) => (input.value = ""));
    form.querySelector("[id^=follow-]")?.replaceChildren();
    if (!form.dataset.about) form.elements.client_id.value = newId();
    photosOf(form).set([]);
    showErrors(form, []);
    tick(form, true);
  };

  const load = (form, entry) => {
    clear(form);
    delete form.dataset.shownTime;
    form.dataset.isEditing = "yes";
    form.querySelectorAll(":checked:is(input)").forEach((input) => (input.checked = false));
    for (const [name, value] of entry.fields) {
      const control = form.elements[name];
      if (control?.type === "checkbox") control.checked = true;
      else if (control) control.value = value;
    }
    if (!form.dataset.about) form.querySelectorAll("details").forEach((group) => (group.open = true));
    photosOf(form).set(entry.photos.map(({ errors: _errors, ...photo }) => photo));
    // The phone no longer has the photo that answered such a step.
    for (const name of entry.filledFields ?? []) form.elements[name]?.closest(".step")?.setAttribute("data-answered", "");
    showErrors(form, entry.answer.errors ?? []);
  };

  const summaryOf = (form, fields) => {
    const texts = fields.filter(([name]) => /_text$|^(description|value|quantity|counted|work_done)$/.test(name)).map(([, value]) => value);
    const heading = form.dataset.summary ?? ("stays" in form.dataset && form.dataset.title);
    return [heading, ...(form.dataset.about ? [] : texts)].filter(Boolean);
  };

  // An entry that has not left keeps its place in the queue.
  const placeOf = (form, earlier) => (earlier && (!form.dataset.about || earlier.answer.outcome !== "sent") ? earlier.madeAt : nextPlace());
  let lastPlace = 0;
  const nextPlace = () => (lastPlace = Math.max(lastPlace + 1, Date.now()));

  const keep = async (form, person) => {
    await form.beforeKeeping?.();
    const fields = [...new FormData(form)].filter(([name, value]) => typeof value === "string" && name !== "csrfmiddlewaretoken");
    const id = idOf(form, person), earlier = await outbox.get(id);
    const entry = {
      id,
      fields: [...fields, ["saved_at", new Date(Date.now() + skew).toISOString()]],
      owner: person.key,
      kind: form.dataset.queued,
      about: form.dataset.about,
      site: Number(form.dataset.site),
      url: form.getAttribute("action"),
      order: form.dataset.order,
      follows: form.dataset.follows,
      summary: summaryOf(form, fields),
      photos: await photosOf(form).get(),
      madeAt: placeOf(form, earlier),
      savedAt: Date.now(),
      filledFields: earlier?.filledFields,
      hasWaited: Boolean(earlier),
      answer: { outcome: "waiting" },
    };
    await outbox.save(entry);
    return entry;
  };

  const submit = async (form, whenSent) => {
    const person = await phone.ready, kept = form.querySelector("[data-kept]");
    kept.hidden = true;
    tick(form);
    const faults = await plainFaults(form);
    showErrors(form, faults);
    if (faults.length) return;
    const entry = person && (await keep(form, person).catch(() => null));
    if (!entry) {
      // The phone has no room, or allows no storage.
      return navigator.onLine && form.elements.csrfmiddlewaretoken ? form.submit() : showErrors(form, [{ message: words.notKept }]);
    }
    delete form.dataset.unsaved;
    const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE, { outcome: "waiting" }));
    const answer = "stays" in form.dataset ? entry.answer : await Promise.race([outbox.send(entry), patience]);
    if (answer.outcome === "refused") {
      // Refused to its author's face, it is still in the form.
      if (!entry.hasWaited) await outbox.discard(entry);
      return showErrors(form, answer.errors);
    }
    if (!form.dataset.about) clear(form);
    if (answer.outcome === "sent") {
      if (whenSent) whenSent();
      else sessionStorage.setItem("said", answer.message);
      return location.assign(answer.url);
    }
    kept.hidden = false;
    kept.scrollIntoView({ block: "center" });
    form.dispatchEvent(new Event("kept"));
    phone.askToPersist();
    phone.sendSoon();
  };

  // `shownAt` is when what the form shows left the server: an entry saved since is newer.
  const setUp = async (form, shownAt = Date.now()) => {
    // A page that comes back from the browser's history must not reuse the id of a sheet that was filed.
    if (!form.dataset.about) form.elements.client_id.value = newId();
    form.dataset.shownTime = clockOf(form).map((input) => input.defaultValue).join(" ");
    setInterval(tick, 15_000, form);
    // A kept order's checklist comes after the page has loaded, and would not notice the photos that are chosen.
    photosOf(form);
    if (form.dataset.about) form.addEventListener("input", () => (form.dataset.unsaved = ""));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const button = form.querySelector("[data-save]");
      button.disabled = true;
      submit(form).finally(() => (button.disabled = false));
    });
    const person = await phone.ready, entry = person && form.dataset.about && (await outbox.get(idOf(form, person)));
    skew = person?.skew ?? 0;
    if (entry && (entry.answer.outcome !== "sent" || (entry.sentAt ?? entry.savedAt) > shownAt)) load(form, entry);
  };

  // The page's other buttons save what was answered first, and are pressed again once the page is back.
  const OTHER_BUTTONS = "main :is(a.btn, form:not([data-queued]) button)";
  const aimOf = (button) => `${button.href ?? button.form.getAttribute("action")} ${button.name}`;
  addEventListener("click", (event) => {
    const button = event.target.closest(OTHER_BUTTONS), form = document.querySelector("form[data-unsaved]");
    if (!button || !form?.elements.csrfmiddlewaretoken) return;
    event.preventDefault();
    submit(form, () => sessionStorage.setItem("resume", aimOf(button)));
  });
  const resumed = sessionStorage.getItem("resume");
  sessionStorage.removeItem("resume");
  if (resumed) [...document.querySelectorAll(OTHER_BUTTONS)].find((button) => aimOf(button) === resumed)?.click();

  addEventListener("beforeunload", (event) => document.querySelector("[data-unsaved]") && event.preventDefault());
  document.querySelectorAll("form[data-queued]").forEach((form) => setUp(form));
  return { clear, load, setUp, submit };
})();
