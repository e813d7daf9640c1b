// On every page: notes who is signed in, keeps their lists fresh, sends their queue and says how it stands.
self.phone = (() => {
  const { notes } = outbox, page = document.body.dataset;
  const KIT_LIFETIME = 10 * 60_000, RETRY = 20_000, FIRST_RETRY = 2000;
  const kitName = (site) => `kit ${site}`;
  const branchesName = (person, site) => `branches ${person.key} ${site}`;

  const forgetKits = async (kept = []) => {
    const names = (await notes.keys()).filter((name) => name.startsWith("kit ") && !kept.map(kitName).includes(name));
    await Promise.all(names.map(notes.remove));
  };

  const meet = async () => {
    // Noted before any wait: a page that is left at once may never reach the phone's database.
    if (page.owner) localStorage.setItem("owner", page.owner);
    const known = await notes.get("person");
    if (!page.owner) return known?.key === (localStorage.getItem("owner") ?? known?.key) ? known : undefined;
    const sites = page.fieldSites.split(" ").filter(Boolean).map(Number), isSame = known?.key === page.owner;
    const site = [Number(page.site), isSame && known.site, sites[0]].find((pk) => sites.includes(pk));
    const csrf = document.querySelector("[name=csrfmiddlewaretoken]").value;
    // How far the phone's clock is from the server's, which a page from the browser's history cannot tell.
    const [visit] = performance.getEntriesByType("navigation"), gap = 1000 * page.now - Date.now();
    const skew = visit?.type === "back_forward" ? (known?.skew ?? 0) : Math.abs(gap) > 120_000 ? gap : 0;
    const person = { key: page.owner, name: page.ownerName, site, sites, csrf, skew };
    await forgetKits(isSame ? sites : []);
    await notes.put("person", person);
    return person;
  };
  const ready = meet().catch(() => undefined);

  const refreshKit = async (person, site, always = false) => {
    const kit = await notes.get(kitName(site)), language = document.documentElement.lang;
    if (!always && kit?.language === language && Date.now() - kit.keptAt < KIT_LIFETIME) return kit;
    const branches = (await notes.get(branchesName(person, site))) ?? [];
    const query = new URLSearchParams(branches.map((pk) => ["branch", pk]));
    // An entry that arrives during the fetch may not be in the kit.
    const keptAt = Date.now();
    const response = await fetch(`/sites/${site}/kit.json?${query}`, { redirect: "manual" }).catch(() => null);
    const fresh = response?.ok && (await response.json().catch(() => null));
    if (fresh?.owner !== person.key) return kit;
    await notes.put(kitName(site), { ...fresh, language, keptAt });
    navigator.serviceWorker?.controller?.postMessage("refresh");
    return fresh;
  };

  const offerBranch = async (person, label, kit) => {
    if (!label || !kit || kit.isWhole) return;
    const box = label.querySelector("input"), pk = Number(label.dataset.keepBranch), name = branchesName(person, kit.site);
    box.checked = kit.assets.some(([id]) => id === pk);
    // It comes with a larger branch.
    box.disabled = box.checked && !((await notes.get(name)) ?? []).includes(pk);
    label.hidden = false;
    box.addEventListener("change", async () => {
      const others = ((await notes.get(name)) ?? []).filter((id) => id !== pk);
      await notes.put(name, box.checked ? [...others, pk] : others);
      box.checked = Boolean((await refreshKit(person, kit.site, true))?.assets.some(([id]) => id === pk));
    });
  };

  const showState = async () => {
    const person = await ready, banner = document.querySelector("[data-outbox]");
    const mine = (await outbox.entries()).filter((entry) => entry.owner === person?.key);
    const counts = {
      waiting: mine.filter(outbox.isPending).length,
      photos: mine.filter(outbox.isPending).flatMap(outbox.photosLeft).length,
      refused: mine.filter((entry) => entry.answer.outcome === "refused").length,
    };
    document.body.toggleAttribute("data-unsent", counts.waiting + counts.refused > 0);
    if (!counts.waiting) document.querySelectorAll("[data-kept]").forEach((notice) => (notice.hidden = true));
    if (!banner) return;
    banner.hidden = !counts.waiting && !counts.refused;
    for (const line of banner.querySelectorAll("[data-count]")) {
      line.hidden = !counts[line.dataset.count];
      line.querySelector("b").textContent = counts[line.dataset.count];
    }
  };

  // A link that has just dropped is often back at once, so the first tries come sooner.
  let pause = FIRST_RETRY;
  let retry;
  const sendSoon = async () => {
    const isComplete = await outbox.sendAll();
    clearTimeout(retry);
    if (isComplete) {
      pause = FIRST_RETRY;
      return;
    }
    if (pause < RETRY) retry = setTimeout(sendSoon, pause);
    pause *= 2;
    // Lets the browser send it even if every page is closed.
    (await navigator.serviceWorker?.getRegistration())?.sync?.register("outbox").catch(() => {});
  };

  // Or the browser may erase the queue when the phone is short of room. Firefox asks the person, so not on every page.
  const askToPersist = () => {
    if (sessionStorage.getItem("asked to persist")) return;
    sessionStorage.setItem("asked to persist", "yes");
    navigator.storage?.persist?.().catch(() => {});
  };

  ready.then(async (person) => {
    addEventListener("outbox-changed", showState);
    if (!person) return;
    showState();
    sendSoon();
    addEventListener("online", sendSoon);
    setInterval(sendSoon, RETRY);
    if (!page.owner || !person.site) return;
    navigator.serviceWorker?.register("/service-worker.js").catch(() => {});
    if (document.querySelector("[data-kept-offline]")) askToPersist();
    const label = document.querySelector("[data-keep-branch]");
    const lacksAsset = label && !(await notes.get(kitName(person.site)))?.assets.some(([id]) => id === Number(label.dataset.keepBranch));
    const isNew = lacksAsset || Boolean(document.querySelector("[data-kept-offline]"));
    offerBranch(person, label, await refreshKit(person, person.site, isNew));
    for (const site of person.sites.slice(0, 5)) if (site !== person.site) await refreshKit(person, site);
  });

  // The next person must not find this one's lists. The queue stays, and waits for its owner.
  for (const form of document.querySelectorAll("[data-sign-out]")) {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (document.body.hasAttribute("data-unsent") && !confirm(form.dataset.signOut)) return;
      if (!(await canSend(form))) return;
      Promise.allSettled([notes.remove("person"), forgetKits()]).then(() => form.submit());
    });
  }

  return { ready, sendSoon, askToPersist, kit: (site) => notes.get(kitName(site)).catch(() => undefined) };
})();
