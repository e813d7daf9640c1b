// Loaded before the page is painted, so that a dark theme does not flash white.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    document.documentElement.dataset.bsTheme = localStorage.getItem("colours") ?? (system.matches ? "dark" : "light");
    document.dispatchEvent(new Event("colours-changed"));
  };
  apply();
  system.addEventListener("change", apply);
  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-switch-colours]")) {
      localStorage.setItem("colours", document.documentElement.dataset.bsTheme === "dark" ? "light" : "dark");
      apply();
    }
  });
}
