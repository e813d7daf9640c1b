// The few things that forms and trees need from a script. Pages still work, more slowly, without it.
{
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
    const search = async () => {
      const request = ++latest;
      const response = await fetch(`${picker.dataset.source}?q=${encodeURIComponent(box.value)}`).catch(() => null);
      const options = response?.ok && !response.redirected ? await response.text() : null;
      if (options === null || request !== latest || document.activeElement !== box) return;
      list.innerHTML = options;
      show(true);
    };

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

  document.addEventListener("submit", (event) => {
    const question = event.target.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
  });

  document.querySelector("[aria-invalid=true]")?.focus();
}
