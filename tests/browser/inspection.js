// What the test of every page runs in the browser. Answers are JSON, which Playwright carries faster than objects.
self.inspection = {
  // Fetches a page and shows it in place of this one, without running its scripts.
  async show(path) {
    const answer = await fetch(path);
    const text = await answer.text();
    const { body, documentElement } = new DOMParser().parseFromString(text, "text/html");
    const hooks = text.match(/ (data|hx)-[a-z-]+|<script[^>]*>/g) ?? [];
    document.body.replaceWith(body);
    return JSON.stringify({ status: answer.status, language: documentElement.lang, hooks: [...new Set(hooks)].sort() });
  },

  // An element's kind is its markup and that of its two nearest ancestors, without its words.
  async findFaults(axeOptions) {
    const colours = document.documentElement.dataset.bsTheme;
    const hash = (text) => [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) | 0, 0);
    let isFresh = false;
    // Gives the branches in which every element is of a kind that axe has already judged.
    const judged = (element, above) => {
      const marks = [element.tagName, element.getAttribute("class"), element.getAttribute("role"), element.type];
      const line = [...above.slice(-2), marks.join()];
      const kind = hash([colours, ...line, ...element.getAttributeNames(), !element.textContent.trim()].join());
      const isNew = !this.kinds.has(kind) && this.kinds.add(kind) && (isFresh = true);
      const children = element.matches("svg, select, [data-figure]") ? [] : [...element.children];
      const below = children.map((child) => judged(child, line));
      return isNew || below.some((branches, place) => branches[0] !== children[place]) ? below.flat() : [element];
    };
    document.querySelectorAll("main details").forEach((details) => (details.open = true));
    const exclude = judged(document.body, []);
    const { violations } = isFresh ? await axe.run({ exclude }, { resultTypes: ["violations"], ...axeOptions }) : { violations: [] };
    const grave = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    const untabled = [...document.querySelectorAll("[data-figure]")].filter((chart) => !chart.closest("section").querySelector("table"));
    return JSON.stringify({
      is_fresh: isFresh,
      faults: [
        ...grave.map(({ id, nodes }) => `${id}: ${nodes[0].target}`),
        ...(document.body.innerText.match(/<bound|object at 0x|\b(None|True|False|nan|NaN)$|%\(\w+\)s|\{[{%]/gm) ?? []).map((code) => `raw code: ${code}`),
        ...untabled.map((chart) => `no table: ${chart.ariaLabel}`),
        ...(document.documentElement.scrollWidth > innerWidth ? ["it scrolls sideways"] : []),
      ],
      links: [...document.querySelectorAll("a[href]")].map((link) => link.href.replace(location.origin, "").split("#")[0]),
    });
  },
};
