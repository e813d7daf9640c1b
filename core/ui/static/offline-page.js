// The offline page. It may stand in for any address, and reads from that what the person came to do.
phone.ready.then(async (person) => {
  const $ = (selector, root = document) => root.querySelector(selector);
  const forms = [...document.querySelectorAll("form[data-action]")], sites = $("#site");
  const query = new URLSearchParams(location.search);
  const kits = person ? (await Promise.all(person.sites.map(phone.kit))).filter(Boolean) : [];
  const words = (text) => Object.assign(document.createElement("bdi"), { textContent: text });

  const showForm = (kind) => {
    forms.forEach((form) => (form.hidden = form.dataset.queued !== kind));
    $("#pages").hidden = kind !== "pages";
    document.querySelectorAll("[data-show]").forEach((tab) => (tab.ariaCurrent = tab.dataset.show === kind ? "true" : null));
    return forms.find((form) => !form.hidden);
  };

  const useSite = (site) => {
    const kit = kits.find((each) => each.site === site) ?? kits[0];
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
  };
  const openPage = (page) => {
    showForm("pages");
    page.open = true;
  };

  const moment = (time, site = Number(sites.value)) => {
    const timeZone = kits.find((kit) => kit.site === site)?.zone;
    return new Date(time + (person.skew ?? 0)).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short", timeZone });
  };

  const row = (entry, _place, all) => {
    const line = $("#entry").content.firstElementChild.cloneNode(true), { errors = [], url, status } = entry.answer;
    // Sending stops at the first that needs a sign-in, but so do all that follow it.
    const outcome = outbox.isPending(entry) && all.some(({ answer }) => answer.outcome === "signed-out") ? "signed-out" : entry.answer.outcome;
    $("[data-summary]", line).append(...entry.summary.flatMap((text, place) => [place ? " · " : "", words(text)]));
    $("[data-made]", line).textContent = moment(entry.madeAt, entry.site);
    $("[data-reasons]", line).textContent = errors.map(({ label, message }) => (label ? `${label} – ${message}` : message)).join(" ");
    line.querySelectorAll("[data-when]").forEach((part) => part.dataset.when.split(" ").includes(status ? "failing" : outcome) || part.remove());
    $("[data-open]", line)?.setAttribute("href", url);
    $("[data-discard]", line)?.addEventListener("click", ({ target }) => confirm(target.dataset.discard) && outbox.discard(entry));
    $("[data-correct]", line)?.addEventListener("click", () => {
      useSite(entry.site);
      if (entry.about) {
        const page = $(`#pages details:has([data-about="${entry.about}"])`);
        return page ? (openPage(page), page.scrollIntoView()) : location.assign(entry.url);
      }
      const form = showForm(entry.kind);
      queuedForms.load(form, entry);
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
  const form = showForm(meter || location.pathname.includes("/readings/") ? "reading" : "failure");
  if (wanted[1]) {
    const [chosen, box] = form.querySelectorAll(".picker input");
    // A label that was scanned names its asset even if the phone does not keep it.
    const option = holder && keptOptions(holder, wanted[0]).find(({ pk }) => pk === wanted[1]);
    [chosen.value, box.value] = [wanted[1], option?.label ?? `#${wanted[1]}`];
  }
  if ($(`#pages [${here}]`)) openPage($(`#pages [${here}]`));
  else if (location.pathname.endsWith("/today/") && $("#pages details")) showForm("pages");
  $("#forms").hidden = false;
});
