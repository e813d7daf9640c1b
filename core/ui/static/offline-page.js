// The offline page. It may stand in for any address, and reads from that what the person came to do.
phone.ready.then(async (person) => {
  const $ = (selector, root = document) => root.querySelector(selector);
  const forms = [...document.querySelectorAll("form[data-action]")], sites = $("#site");
  const query = new URLSearchParams(location.search);
  const kits = person ? (await Promise.all(person.sites.map(phone.kit))).filter(Boolean) : [];
  const words = (text) => Object.assign(document.createElement("bdi"), { textContent: text });

  const showForm = (kind) => {
    const shown = forms.find((form) => form.dataset.queued === kind);
    // Leaving an entry that was being edited gives up the changes.
    forms.filter((form) => form !== shown && form.dataset.isEditing).forEach(queuedForms.clear);
    $("#shown-form").replaceChildren(shown ?? "");
    if (shown) {
      shown.hidden = false;
      $("[data-kept]", shown).hidden = true;
    }
    $("#pages").hidden = kind !== "pages";
    document.querySelectorAll("[data-show]").forEach((tab) => (tab.ariaCurrent = tab.dataset.show === kind ? "true" : null));
    return shown;
  };

  const currentKit = () => kits.find((kit) => kit.site === Number(sites.value));
  // A kit of an earlier version does not list them.
  const formsOf = (kit) => kit.forms ?? ["failure", "reading"];

  const useSite = (site) => {
    const kit = kits.find((each) => each.site === site) ?? kits[0];
    for (const tab of document.querySelectorAll("[data-show]")) tab.hidden = !formsOf(kit).includes(tab.dataset.show);
    sites.value = kit.site;
    for (const form of forms) {
      Object.assign(form.dataset, { site: kit.site, zone: kit.zone });
      form.setAttribute("action", form.dataset.action.replace("/0/", `/${kit.site}/`));
      queuedForms.clear(form);
    }
    showPages(kit);
    $("[data-assets]").textContent = kit.assets.length.toLocaleString(document.documentElement.lang);
    $("[data-kept-at]").textContent = moment(kit.keptAt);
    $("[data-partial]").hidden = kit.isWhole;
    $("[data-cut-short]").hidden = !kit.isCutShort;
  };

  // Records that the server drew for this person, each with its own form.
  const showPages = (kit) => {
    $("#pages").innerHTML = kit.pages ?? "";
    $("[data-show=pages]").hidden = !kit.pages;
    $("#pages").querySelectorAll("form[data-queued]").forEach((form) => queuedForms.setUp(form, kit.keptAt));
    work.show();
  };
  const openPage = (page) => {
    showForm("pages");
    page.open = true;
    page.scrollIntoView();
  };
  const work = kits.length > 0 && offlineWork({ person, forms, currentKit, showForm, openPage });

  const moment = (time, site = Number(sites.value)) => {
    const timeZone = kits.find((kit) => kit.site === site)?.zone;
    return new Date(time + (person.skew ?? 0)).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short", timeZone });
  };

  const stateOf = (entry, all) => {
    const { outcome, status, is_held: isHeld } = entry.answer;
    if (status) return "failing";
    // Sending stops at the first that needs a sign-in, but so do all that follow it.
    if (outbox.isPending(entry) && all.some(({ answer }) => answer.outcome === "signed-out")) return "signed-out";
    if (outcome === "waiting" && outbox.awaitsChecklist(entry, all)) return "behind";
    return outcome === "sent" && isHeld ? "held" : outcome;
  };

  const row = (entry, _place, all) => {
    const line = $("#entry").content.firstElementChild.cloneNode(true), { errors = [], url, warning } = entry.answer;
    const state = stateOf(entry, all);
    const photosSent = entry.photosSent ?? 0;
    const photos = photosSent + entry.photos.length;
    $("[data-sent]", line).textContent = `${photosSent} / ${photos}`;
    Object.assign($("progress", line), { max: photos || 1, value: photosSent });
    $("[data-summary]", line).append(...entry.summary.flatMap((text, place) => [place ? " · " : "", words(text)]));
    $("[data-made]", line).textContent = moment(entry.madeAt, entry.site);
    $("[data-reasons]", line).textContent = [warning, ...errors.map(({ label, message }) => (label ? `${label} – ${message}` : message))].join(" ").trim();
    line.querySelectorAll("[data-when]").forEach((part) => part.dataset.when.split(" ").includes(state) || part.remove());
    $("[data-open]", line)?.setAttribute("href", url);
    $("[data-discard]", line)?.addEventListener("click", ({ target }) => confirm(target.dataset.discard) && outbox.discard(entry));
    $("[data-correct]", line)?.addEventListener("click", () => {
      if (entry.site !== Number(sites.value)) useSite(entry.site);
      if (entry.about) {
        const page = $(`#pages details:has([data-about="${entry.about}"])`);
        if (!page) return location.assign(entry.url);
        if (!$("form[data-unsaved]", page)) queuedForms.load($("form", page), entry);
        return openPage(page);
      }
      const form = showForm(entry.kind);
      queuedForms.load(form, entry);
      if (entry.order) work.edit(form, entry);
      form.scrollIntoView();
    });
    return line;
  };

  const showQueue = async () => {
    const entries = await outbox.entries(), mine = entries.filter((entry) => entry.owner === person?.key);
    $("#queue").hidden = !mine.length;
    $("#queue .rows").replaceChildren(...mine.reverse().map(row));
    $("[data-others]").hidden = entries.every((entry) => mine.includes(entry) || entry.answer.outcome === "sent");
  };

  const showNetwork = () => ($("[data-no-network]").hidden = navigator.onLine && location.pathname === "/offline/");
  ["online", "offline"].forEach((change) => addEventListener(change, showNetwork));
  addEventListener("outbox-changed", showQueue);
  showNetwork();
  $("[data-insecure]").hidden = isSecureContext;
  $("[data-no-kit]").hidden = kits.length > 0;
  navigator.storage?.persisted?.().then((isPersistent) => ($("[data-fragile]").hidden = isPersistent));
  await showQueue();
  if (!kits.length) return;

  const asset = Number(query.get("asset") ?? location.pathname.match(/^\/assets\/(\d+)/)?.[1]);
  const meter = Number(query.get("meter") ?? location.pathname.match(/^\/meters\/(\d+)/)?.[1]);
  const wanted = meter ? ["meters", meter] : ["assets", asset];
  const here = `data-page="${location.pathname.match(/^\/[a-z]+\/\d+\//)?.[0]}"`;
  const holder = kits.find((kit) => kit.pages?.includes(here) || kit[wanted[0]].some(([pk]) => pk === wanted[1]));
  sites.append(...kits.map((kit) => new Option(kit.name, kit.site)));
  sites.closest(".field").hidden = kits.length < 2;
  sites.addEventListener("change", () => useSite(Number(sites.value)));
  document.querySelectorAll("[data-show]").forEach((tab) => tab.addEventListener("click", () => showForm(tab.dataset.show)));
  $("[data-person]").append(words(person.name));
  useSite(holder?.site ?? Number(location.pathname.match(/^\/sites\/(\d+)/)?.[1] ?? person.site));
  const offered = formsOf(currentKit());
  const asked = meter ? "reading" : ["reading", "request", "count"].find((kind) => location.pathname.includes(`/${kind}s/`));
  const form = showForm([asked, "failure", "request"].find((kind) => offered.includes(kind)));
  if (wanted[1] && $(`.picker[data-list=${wanted[0]}]`, form)) {
    const [chosen, box] = form.querySelectorAll(".picker input");
    // A label that was scanned names its asset even if the phone does not keep it.
    const option = holder && keptOptions(holder, wanted[0]).find(({ pk }) => pk === wanted[1]);
    [chosen.value, box.value] = [wanted[1], option?.label ?? `#${wanted[1]}`];
  }
  if ($(`#pages [${here}]`)) openPage($(`#pages [${here}]`));
  else if (location.pathname.endsWith("/today/") && $("#pages details")) showForm("pages");
  $("#forms").hidden = false;
});
