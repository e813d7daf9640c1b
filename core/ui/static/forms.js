// The few things that forms and trees need from a script. Pages still work, more slowly, without it.
{
  const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

  self.keptOptions = (kit, list) => {
    if (list !== "assets") return (kit[list] ?? []).map(([pk, _owner, label, hint]) => ({ pk, label, hint }));
    const names = new Map(kit.assets.map(([pk, _code, name]) => [pk, name]));
    return kit.assets.map(([pk, code, name, parent]) => ({ pk, label: code === name ? name : `${code} · ${name}`, hint: names.get(parent) ?? "" }));
  };

  self.keptMatches = (kit, list, text) =>
    keptOptions(kit, list).filter(({ label }) => fold(text).split(" ").every((word) => fold(label).includes(word)));

  const setUpPicker = (picker) => {
    const [chosen, box] = picker.querySelectorAll("input");
    const list = picker.querySelector("[role=listbox]");
    let timer, latest = 0;

    const show = (visible) => {
      list.hidden = !visible;
      box.setAttribute("aria-expanded", visible);
      box.removeAttribute("aria-activedescendant");
    };
    const pick = (option) => {
      chosen.value = option.dataset.pk;
      box.value = option.dataset.label;
      show(false);
      chosen.dispatchEvent(new Event("change", { bubbles: true }));
    };
    const fromServer = async () => {
      if (!picker.dataset.source) return null;
      const address = `${picker.dataset.source}?q=${encodeURIComponent(box.value)}`;
      const response = await fetch(address, { signal: AbortSignal.timeout(picker.dataset.list ? 2500 : 30_000) });
      return response.ok && !response.redirected ? [document.createRange().createContextualFragment(await response.text())] : null;
    };
    const fromPhone = async () => {
      const kit = picker.dataset.list && (await phone.kit(box.form.dataset.site ?? document.body.dataset.site));
      if (!kit) return null;
      return keptMatches(kit, picker.dataset.list, box.value).slice(0, 12).map(({ pk, label, hint }) => {
        const option = Object.assign(document.createElement("div"), { role: "option" });
        const part = (textContent, className) => Object.assign(document.createElement("bdi"), { textContent, className });
        Object.assign(option.dataset, { pk, label });
        option.append(part(label, ""), " ", part(hint, "hint"));
        return option;
      });
    };
    const search = async () => {
      const request = ++latest;
      const options = (await fromServer().catch(() => null)) ?? (await fromPhone());
      if (options === null || request !== latest || document.activeElement !== box) return;
      list.replaceChildren(...options);
      show(options.length > 0);
    };
    const follower = box.dataset.follow && box.form.querySelector(`#follow-${chosen.name}`);
    const follow = async () => {
      const pk = chosen.value;
      follower.replaceChildren();
      const response = pk && (await fetch(`${box.dataset.follow}?${chosen.name}=${pk}`).catch(() => null));
      const fields = response?.ok && !response.redirected ? await response.text() : "";
      if (pk === chosen.value) follower.innerHTML = fields;
    };
    if (follower) ["change", "input"].forEach((change) => picker.addEventListener(change, ({ target }) => (target === chosen || change === "input") && follow()));

    box.addEventListener("input", () => {
      chosen.value = "";
      clearTimeout(timer);
      timer = setTimeout(search, 150);
    });
    box.addEventListener("focus", () => (chosen.value ? box.select() : search()));
    box.addEventListener("blur", () => show(false));
    // Or the box would lose the focus, and hide the list, before the click lands.
    list.addEventListener("mousedown", (event) => event.preventDefault());
    list.addEventListener("click", ({ target }) => target.closest("[data-pk]") && pick(target.closest("[data-pk]")));
    box.addEventListener("keydown", (event) => {
      const options = list.hidden ? [] : [...list.querySelectorAll("[data-pk]")];
      const current = options.findIndex((option) => option.ariaSelected === "true");
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.key === "Escape") show(false);
      if (!options.length || !(step || event.key === "Enter")) return;
      event.preventDefault();
      if (!step) return pick(options[Math.max(current, 0)]);
      const next = options.at((Math.max(current, step > 0 ? -1 : 0) + step) % options.length);
      options.forEach((option) => (option.ariaSelected = String(option === next)));
      next.id = `${list.id}_${next.dataset.pk}`;
      box.setAttribute("aria-activedescendant", next.id);
      next.scrollIntoView({ block: "nearest" });
    });
  };
  document.querySelectorAll(".picker").forEach(setUpPicker);

  document.querySelectorAll("select[data-browser-zone]").forEach((select) => {
    const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
    if ([...select.options].some((option) => option.value === zone)) select.value = zone;
  });

  document.addEventListener("click", ({ target }) => {
    const twist = target.closest("button.twist");
    if (twist) {
      const branch = twist.closest("li").querySelector("ul");
      branch.hidden = !branch.hidden;
      twist.ariaExpanded = String(!branch.hidden);
    }
  });

  // `data-shown-for` is the name of another field, then the values of it that this one goes with.
  for (const control of document.querySelectorAll("[data-shown-for]")) {
    const [name, ...values] = control.dataset.shownFor.split(" "), leader = control.form.elements[name];
    const follow = () => (control.closest(".field").hidden = !values.includes(leader.value) && !control.ariaInvalid);
    leader.addEventListener("change", follow);
    follow();
  }

  // A page that reloads itself for newer figures would cancel the download that is being prepared.
  document.addEventListener("click", ({ target }) => {
    if (target.closest("a[href*='.pdf']")) document.addEventListener("htmx:beforeOnLoad", (event) => event.target.matches(".freshness") && event.preventDefault());
  });

  // A choice that is optional is taken back by a second tap.
  let chosenBefore;
  document.addEventListener("pointerdown", ({ target }) => (chosenBefore = target.checked ? target : null));
  document.addEventListener("click", ({ target }) => {
    if (target === chosenBefore && target.closest("div.chips:not(:has([required], [value='']))")) target.checked = false;
    chosenBefore = null;
  });


  document.querySelector("[aria-invalid=true]")?.focus();
}
