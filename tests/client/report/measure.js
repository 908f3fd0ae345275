// Runs in a copy of a report and leaves what it finds in the root's data-measured attribute.
const SLACK = 1; // Pixels. The boxes of two lines of text touch.
const PAGE_HEIGHT = 1300; // Pixels that print on Letter, which is shorter than A4.
const found = { labels: 0, overlaps: [], clipped: [], requests: [] };
document.addEventListener("securitypolicyviolation", (event) => {
  if (event.blockedURI !== "inline") found.requests.push(event.blockedURI);
});

function labels() {
  const all = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (!node.data.trim() || node.parentElement.closest("title")) continue;
    range.selectNodeContents(node);
    for (const box of range.getClientRects()) {
      if (box.width > 0) all.push({ box, text: node.data.trim(), element: node.parentElement });
    }
  }
  return all.sort((a, b) => a.box.top - b.box.top);
}

// What a label must stay inside: the page, its plot, cell or card, and the shape it is written on.
function frames(element) {
  const around = ["main", "svg, th, td, dl > div", ".stations > li"].map((s) => element.closest(s));
  if (element.matches("text[class*='on-']")) {
    let shape = element;
    while (shape.tagName !== "rect") shape = shape.previousElementSibling;
    around.push(shape);
  }
  return around.filter(Boolean).map((each) => each.getBoundingClientRect());
}

function sticksOut(box, frame) {
  const over = [frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom];
  return Math.max(...over) > SLACK;
}

addEventListener("load", () => setTimeout(() => {
  for (const fold of document.querySelectorAll("details")) fold.open = true;
  const all = labels();
  found.labels = all.length;
  all.forEach(({ box, text, element }, index) => {
    if (frames(element).some((frame) => sticksOut(box, frame))) found.clipped.push(text);
    for (let next = index + 1; next < all.length && all[next].box.top < box.bottom - SLACK; next++) {
      const other = all[next].box;
      if (Math.min(box.right, other.right) - Math.max(box.left, other.left) > SLACK) {
        found.overlaps.push([text, all[next].text]);
      }
    }
  });
  for (const page of document.querySelectorAll("#capital, .sheet")) {
    if (page.offsetHeight > PAGE_HEIGHT) found.clipped.push(`a page of ${page.offsetHeight} pixels`);
  }
  found.requests.push(...performance.getEntriesByType("resource").map((entry) => entry.name));
  document.documentElement.dataset.measured = JSON.stringify(found);
}, 100));
