// Looks a page over. An element's kind is its markup and that of its two nearest ancestors, without its words.
async ({ known, axeOptions }) => {
  const seen = new Set(JSON.parse(known));
  const fresh = [];
  const colours = document.documentElement.dataset.bsTheme;
  const hash = (text) => [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) | 0, 0);
  // Gives the branches in which every element is of a kind that axe has already judged.
  const judged = (element, above) => {
    const marks = [element.tagName, element.getAttribute("class"), element.getAttribute("role"), element.type];
    const line = [...above.slice(-2), marks.join()];
    const kind = hash([colours, ...line, ...element.getAttributeNames(), !element.textContent.trim()].join());
    const isNew = !seen.has(kind) && fresh.push(kind) && seen.add(kind);
    const children = element.matches("svg, select, [data-figure]") ? [] : [...element.children];
    const below = children.map((child) => judged(child, line));
    return isNew || below.some((branches, place) => branches[0] !== children[place]) ? below.flat() : [element];
  };
  document.querySelectorAll("main details").forEach((details) => (details.open = true));
  const exclude = judged(document.body, []);
  let grave = [];
  if (fresh.length) {
    if (!self.axe) return null;
    const { violations } = await axe.run({ exclude }, { resultTypes: ["violations"], ...axeOptions });
    grave = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  }
  const untabled = [...document.querySelectorAll("[data-figure]")].filter((chart) => !chart.closest("section").querySelector("table"));
  const links = (above) =>
    [...document.querySelectorAll(`${above} a[href]`)].map((link) => link.href.replace(location.origin, "").split("#")[0]);
  return JSON.stringify({
    fresh,
    faults: [
      ...grave.map(({ id, nodes }) => `${id}: ${nodes[0].target}`),
      ...untabled.map((chart) => `no table: ${chart.ariaLabel}`),
      ...(document.documentElement.scrollWidth > innerWidth ? ["it scrolls sideways"] : []),
    ],
    links: links("body"),
    own_links: links("main"),
    bytes: performance
      .getEntries()
      .filter(({ name }) => !/kit.json|attachments.\d/.test(name))
      .reduce((sum, entry) => sum + (entry.encodedBodySize ?? 0), 0),
  });
};
