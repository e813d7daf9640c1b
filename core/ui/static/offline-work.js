// The buttons of the orders on the offline page. An order stands as the server left it, plus the entries made since.
self.offlineWork = ({ person, forms, currentKit, showForm, openPage }) => {
  const DOUBLE_TAP_MILLISECONDS = 800;
  let timerTappedAt = 0;
  const formOf = (kind) => forms.find((form) => form.dataset.queued === kind);
  const typed = (entry, name) => entry.fields.find(([field]) => field === name)?.[1];
  const timeOf = (entry) => `${typed(entry, "at_date")} ${typed(entry, "at_time")}`;
  const barOf = (order) => document.querySelector(`#pages [data-order="${order}"]`);

  const stateNow = async () => {
    const kit = currentKit();
    const state = { timer: kit.timer, statuses: {}, timedOrders: new Set([kit.timer?.order]) };
    for (const entry of await outbox.entries()) {
      const isInKit = entry.sentAt < kit.keptAt;
      if (entry.owner !== person.key || isInKit || (entry.answer.outcome === "refused" && !entry.sentAt))
        continue;
      if (entry.kind === "order-start") state.statuses[entry.order] = "in_progress";
      if (entry.kind === "order-report" && typed(entry, "finish")) state.statuses[entry.order] = "done";
      if (entry.kind === "timer-start") state.timer = { order: entry.order, since: timeOf(entry) };
      if (entry.kind.startsWith("timer-")) state.timedOrders.add(entry.order);
      if (entry.kind === "timer-stop" && state.timer?.order === entry.order) state.timer = null;
    }
    return state;
  };

  const statusOf = (bar, state) => state.statuses[bar.dataset.order] ?? bar.dataset.status;

  const show = async () => {
    // The queue may move before the page has chosen its site.
    if (!currentKit()) return;
    const state = await stateNow();
    for (const bar of document.querySelectorAll("#pages [data-order]")) {
      const status = statusOf(bar, state);
      const isTimed = state.timer?.order === bar.dataset.order;
      const offered = {
        "order-start": ["planned", "on_hold"].includes(status),
        "timer-start": status === "in_progress" && !isTimed,
        "timer-stop": isTimed,
        "part-use": true,
        "order-report": status !== "done",
      };
      for (const button of bar.children) button.hidden = !offered[button.dataset.do];
      for (const tag of bar.closest("details").querySelectorAll("[data-state]"))
        tag.hidden = tag.dataset.state !== status;
    }
  };

  const dress = (form, order, label) => {
    Object.assign(form.dataset, { order, summary: `${form.dataset.title} · ${label}` });
    form.querySelector("[data-subject]").textContent = form.dataset.summary;
  };

  const prepare = (kind, bar) => {
    const form = formOf(kind);
    // A report that was left, to answer the checklist for instance, is found as it was typed.
    const isResumed = kind === "order-report" && form.dataset.order === bar.dataset.order;
    if (!isResumed) queuedForms.clear(form);
    dress(form, bar.dataset.order, bar.dataset.label);
    form.elements.order.value = bar.dataset.order;
    form.elements.seen.value = bar.dataset.seen;
    return form;
  };

  // With no status it is being edited, and shows all that it may need.
  const fitReport = (form, bar, status, isTimed = false) => {
    const isCorrective = bar?.dataset.kind === "corrective";
    form.querySelector("[name=fix]").closest(".field").hidden = Boolean(bar) && !isCorrective;
    // Typed as well, they would count twice.
    form.elements.my_hours.closest(".field").hidden = isTimed;
    if (isTimed) form.elements.my_hours.value = "";
    form.elements.work_done.required = isCorrective;
    form.elements.started_at_date.required = status === "planned";
    form.elements.started_at_time.required = status === "planned";
    form.elements.started_at_date.closest(".field").hidden = status === "in_progress";
  };

  const stopTimer = async ({ timer }, finishedAt) => {
    const bar = timer && barOf(timer.order);
    if (!bar) return;
    const form = prepare("timer-stop", bar);
    form.elements.since.value = timer.since;
    form.elements.is_by_finishing.value = finishedAt ? "true" : "";
    if (finishedAt && finishedAt > timer.since)
      [form.elements.at_date.value, form.elements.at_time.value] = finishedAt.split(" ");
    await queuedForms.submit(form);
  };

  const isAnswered = (step) =>
    "answered" in step.dataset ||
    Boolean(step.querySelector(":checked, .photos img")) ||
    [...step.querySelectorAll(":scope > .field input[type=text]")].some((input) => input.value.trim());

  // What the server would not accept is better said while the person is still at the machine.
  const refuses = (bar, steps, message) => {
    const page = bar.closest("details");
    const notice = page.querySelector("[data-obstacle]");
    notice.textContent = message;
    notice.hidden = [...page.querySelectorAll(steps)].every(isAnswered);
    return !notice.hidden;
  };

  const act = async (kind, bar) => {
    const checklist = bar.closest("details").querySelector("form[data-unsaved]");
    if (checklist) await queuedForms.submit(checklist);
    const state = await stateNow();
    if (kind === "order-start" && refuses(bar, ".step[data-safety]", bar.dataset.unsafe)) return;
    if (kind === "timer-stop") return stopTimer(state);
    if (kind === "timer-start") await stopTimer(state);
    const form = prepare(kind, bar);
    if (kind === "order-report")
      fitReport(form, bar, statusOf(bar, state), state.timedOrders.has(bar.dataset.order));
    if (["part-use", "order-report"].includes(kind)) return showForm(kind).scrollIntoView();
    await queuedForms.submit(form);
    // The phone could not keep it, and the form says so.
    if (form.querySelector("[role=alert]")) showForm(kind);
  };

  document.querySelector("#pages").addEventListener("click", async ({ target }) => {
    const button = target.closest("[data-do]");
    if (!button) return;
    // Stop takes the place of Start, under the same finger.
    if (button.dataset.do.startsWith("timer-")) {
      if (Math.abs(Date.now() - timerTappedAt) < DOUBLE_TAP_MILLISECONDS) return;
      timerTappedAt = Date.now();
    }
    button.disabled = true;
    await act(button.dataset.do, button.parentElement)
      .then(show)
      .finally(() => (button.disabled = false));
  });

  const report = formOf("order-report");
  report.extraFaults = () => {
    const bar = barOf(report.dataset.order);
    const steps =
      bar && report.elements.finish.checked ? [...bar.closest("details").querySelectorAll(".step")] : [];
    return steps.every(isAnswered) ? [] : [{ field: "finish", message: bar.dataset.unanswered }];
  };
  report.beforeKeeping = async () => {
    const state = await stateNow();
    const isFinished = report.elements.finish.checked;
    report.dataset.follows = isFinished ? `order-${report.dataset.order}` : "";
    if (isFinished && state.timer?.order === report.dataset.order) {
      await stopTimer(state, `${report.elements.at_date.value} ${report.elements.at_time.value}`);
    }
  };

  const backToOrder = (form) => {
    const page = barOf(form.dataset.order)?.closest("details");
    if (page) openPage(page);
    else showForm("pages");
  };
  for (const form of forms.filter((each) => each.elements.order)) {
    form.addEventListener("kept", () => form.isConnected && backToOrder(form));
    form.querySelector("[data-back]").addEventListener("click", () => backToOrder(form));
  }

  const edit = (form, entry) => {
    Object.assign(form.dataset, { order: entry.order, summary: entry.summary[0] });
    form.querySelector("[data-subject]").textContent = entry.summary[0];
    if (form === report) fitReport(form, barOf(entry.order));
  };

  addEventListener("outbox-changed", show);
  return { show, edit };
};
